import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { load } from '../solid/harness.ts'
import { keptHeading, serveSite, shows } from './solid-site.ts'
import { bundle, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const fixture = (name) => new URL(`../svelte/fixtures/${name}`, import.meta.url)
const script = await bundle(fixture('client.js'), { plugins: [sveltePlugin()] })

test('loads, updates in place, fails, retries and clears', async () => {
  const { origin, answer } = await serveSite(script)
  const page = await (await newProfile()).newPage()
  await page.goto(origin)
  await shows(page, '#fallback', 'loading')
  await answer('/api/posts/1', { title: 'First' })
  await page.fill('input', 'draft')

  await page.click('text=edit')
  await shows(page, 'h1', 'Edited')
  await page.evaluate(() => window.dispatchEvent(new Event('focus')))
  await answer('/api/posts/1', { title: 'Revalidated' })
  await shows(page, 'output', '11')
  expect(await page.inputValue('input')).toBe('draft')

  await page.click('text=next')
  await answer('/api/posts/2', {}, 500)
  await page.click('text=retry')
  await answer('/api/posts/2', { title: 'Second' })
  await shows(page, 'h1', 'Second')

  await page.evaluate(() => window.query.clear())
  await shows(page, '#fallback', 'loading')
  await shows(page, 'output', '0')
})

test("hydrates the server's page from initialData, with no request", async () => {
  const plugin = sveltePlugin({ generate: 'server' })
  const server = await load(fileURLToPath(fixture('server.js')), plugin, { platform: 'node' })
  const initialData = { title: 'Served' }
  const { origin, asked } = await serveSite(script, {
    head: `<script>window.initialData = ${JSON.stringify(initialData)}</script>`,
    html: server.renderPage({ query: server.createQuery(), initialData }),
  })
  const page = await (await newProfile()).newPage()
  await page.goto(origin)
  await expect
    .poll(() => page.evaluate(() => window.query.peek('/api/posts/1')))
    .toEqual(initialData)
  await page.click('text=edit')
  await shows(page, 'h1', 'Edited')
  expect([asked, await keptHeading(page)]).toEqual([[], true])
})
