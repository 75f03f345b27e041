// A built SvelteKit app in Chromium, whose page is the manual's example of `initialData`.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { after, test } from 'node:test'
import { launchChromium } from '../../../scripts/chromium.mjs'
import { codeFromManual } from '../support/manual.mjs'
import { freePort, startProgram } from '../support/servers.mjs'

const example = codeFromManual('svelte.md', 'initialData: () => data.post')
writeFileSync('src/routes/posts/[id]/+page.svelte', example)
const vite = ['../node_modules/vite/bin/vite.js', 'build', '--logLevel=error']
execFileSync(process.execPath, vite, { stdio: 'pipe' })

const browser = await launchChromium()
after(() => browser.close())

/** Opens the first post on a new server. Only the page's data may reach the resource. */
async function open(t) {
  const port = await freePort()
  const env = { HOST: '127.0.0.1', PORT: port, ORIGIN: `http://127.0.0.1:${port}` }
  const { url, stop } = await startProgram(process.execPath, ['build/index.js'], port, env)
  t.after(stop)

  const page = await browser.newPage()
  t.after(() => page.close())
  page.setDefaultTimeout(15_000)
  const html = await (await page.goto(`${url}/posts/1`, { waitUntil: 'commit' })).text()
  const faults = []
  page.on('pageerror', (error) => faults.push(error.message))
  page.on('request', (request) => {
    if (request.isNavigationRequest() || request.url().includes('/api/')) faults.push(request.url())
  })
  await page.locator('button:enabled').waitFor()

  return {
    html,
    faults,
    follow: (name) => page.getByRole('link', { name }).click(),
    shows: (name) => page.getByRole('heading', { name, exact: true }).waitFor(),
    async rename(title) {
      await page.getByRole('textbox').fill(title)
      await page.getByRole('button').click()
    },
    /** Renames a post as another visitor would. */
    async renameElsewhere(id, title) {
      const headers = { origin: url, accept: 'text/html' }
      const body = new URLSearchParams({ title })
      const response = await fetch(`${url}/posts/${id}`, { method: 'POST', headers, body })
      assert.equal(response.status, 200)
    },
  }
}

test('a form action renews the page data, and the resource follows', async (t) => {
  const { html, faults, rename, shows } = await open(t)
  assert.match(html, /<h1>First<\/h1>/)
  for (const title of ['Renamed', 'Renamed again']) {
    await rename(title)
    await shows(title)
  }
  assert.deepEqual(faults, [])
})

test('a navigation brings new page data, even to a key that is cached', async (t) => {
  const { faults, follow, renameElsewhere, shows } = await open(t)
  await follow('Two')
  await shows('Second')
  await renameElsewhere(1, 'Renamed')
  await follow('One')
  await shows('Renamed')
  assert.deepEqual(faults, [])
})
