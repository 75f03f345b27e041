import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { load } from '../solid/harness.ts'
import { keptHeading, serveSite, shows } from './solid-site.ts'
import { bundle, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const fixture = (name) => new URL(`../solid/fixtures/${name}`, import.meta.url)
const script = await bundle(fixture('client.jsx'), { plugins: [solidPlugin({ hydratable: true })] })

test('loads, edits with no fallback, fails, retries and clears', async () => {
  const { origin, answer } = await serveSite(script)
  const page = await (await newProfile()).newPage()
  await page.goto(origin)
  await shows(page, '#fallback', 'loading')
  await answer('/api/posts/1', { title: 'First', author: 1 })
  await answer('/api/authors/1', { role: 'writer' })
  await shows(page, 'output', 'fresh')

  await page.click('text=edit')
  await shows(page, 'output', 'stale')
  await page.fill('input', 'draft')
  await shows(page, 'h1', 'First')
  await answer('/api/authors/9', { role: 'reviewer' })
  await shows(page, 'h1', 'Edited')
  await shows(page, '#author', 'reviewer')
  expect(await page.locator('input:focus').inputValue()).toBe('draft')

  await page.click('text=next')
  await answer('/api/posts/2', {}, 500)
  await page.click('text=retry')
  await shows(page, 'h1', 'Edited')

  await page.evaluate(() => window.query.clear())
  await shows(page, '#root', 'loading')
})

async function serveRendered() {
  const plugin = solidPlugin({ generate: 'ssr', hydratable: true })
  const server = await load(fileURLToPath(fixture('server.jsx')), plugin, { platform: 'node' })
  const fetcher = async (key) =>
    key.includes('posts') ? { title: 'Served', author: 1 } : { role: 'writer' }
  const html = await server.renderLoaded(server.createQuery({ fetcher }))
  return serveSite(script, { head: server.head(), html })
}

test("hydrates the server's page into the cache, with no second request", async () => {
  const { origin, asked, answer } = await serveRendered()
  const page = await (await newProfile()).newPage()
  await page.goto(origin)
  await expect
    .poll(() => page.evaluate(() => window.query.keys().toSorted()))
    .toEqual(['/api/authors/1', '/api/posts/1'])

  await page.evaluate(() => void window.query.invalidate('/api/authors/1'))
  await answer('/api/authors/1', { role: 'reviewer' })
  await shows(page, '#author', 'reviewer')
  await shows(page, 'output', 'fresh')
  expect([asked, await keptHeading(page)]).toEqual([['/api/authors/1'], true])
})

test("the server's values are not cached after a clear during hydration", async () => {
  const { origin, answer } = await serveRendered()
  const page = await (await newProfile()).newPage()
  await page.goto(`${origin}#sign-out`)
  expect(await page.evaluate(() => window.query.keys())).toEqual([])
  await shows(page, '#fallback', 'loading')
  await answer('/api/posts/1', { title: 'Public', author: 2 })
  await answer('/api/authors/2', { role: 'guest' })
  await shows(page, 'h1', 'Public')
})
