import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { solid2Plugin } from '../../scripts/solid2.mjs'
import { keptHeading, serveSite, shows } from '../browser/solid-site.ts'
import { bundle, withChromium } from '../browser/support/browser.ts'
import { load } from '../solid/harness.ts'
import { manualFetcher } from '../support/async.ts'
import { serve } from '../support/server.ts'
import { forever } from './support.ts'

const newProfile = withChromium()
const post = { title: 'Served', author: 1 }
const fetcher = async (key) => (key.includes('posts') ? post : { role: 'writer' })
const keys = (page) => page.evaluate(() => window.query.keys().toSorted())

/** Opens a page on which Solid's warnings fail the test. `setUp` runs in it before the app. */
async function open(origin, setUp) {
  const page = await (await newProfile()).newPage()
  const warnings = []
  page.on('console', (line) => line.type() === 'warning' && warnings.push(line.text()))
  onTestFinished(() => expect(warnings).toEqual([]))
  if (setUp) await page.addInitScript(setUp)
  await page.goto(origin, { waitUntil: 'commit' })
  return page
}

describe.each(['development', 'production'])('%s build', async (mode) => {
  const [conditions, dev] = [[mode], mode === 'development']
  const script = await bundle(new URL('fixtures/client.jsx', import.meta.url), {
    conditions,
    plugins: [solid2Plugin({ hydratable: true, dev })],
  })
  const server = await load(
    `${import.meta.dirname}/fixtures/server.jsx`,
    solid2Plugin({ generate: 'ssr', hydratable: true }),
    { platform: 'node', conditions },
  )
  const serveRendered = async (query = server.createQuery({ fetcher }), options?) =>
    serveSite(script, { head: server.head(), html: await server.stream(query, options) })

  test('loads, fails, retries and clears', async () => {
    const { origin, answer } = await serveSite(script)
    const page = await open(origin)
    await shows(page, '#fallback', 'loading')
    await answer('/api/posts/1', { title: 'First', author: 1 })
    await answer('/api/authors/1', { role: 'writer' })
    await shows(page, '#author', 'writer')

    await page.click('text=next')
    await answer('/api/posts/2', {}, 500)
    await page.click('text=retry')
    await answer('/api/posts/2', { title: 'Second', author: 1 })
    await shows(page, 'h1', 'Second')

    await page.evaluate(() => window.query.clear())
    await shows(page, 'article', 'busy')
  })

  test.each(['loaded', 'cached'])('hydrates what the server %s, with no request', async (how) => {
    const query = server.createQuery({ fetcher })
    if (how === 'cached') query.hydrate('/api/posts/1', post, forever)
    const { origin, asked, answer } = await serveRendered(query)
    const page = await open(origin)
    await expect.poll(() => keys(page).catch(String)).toEqual(['/api/authors/1', '/api/posts/1'])
    await shows(page, 'output', 'idle')

    await page.evaluate(() => void window.query.invalidate('/api/posts/1'))
    await shows(page, 'output', 'busy')
    await answer('/api/posts/1', { ...post, title: 'Renamed' })
    await shows(page, 'h1', 'Renamed')
    expect([asked, await keptHeading(page)]).toEqual([['/api/posts/1'], true])
  })

  test('hydrates a stream that is still open, with no request', async () => {
    const { fetcher, calls } = manualFetcher()
    const asked = []
    const origin = await serve(({ url }, response) => {
      if (url.startsWith('/api/')) return asked.push(url)
      response.setHeader('content-type', url === '/app.js' ? 'text/javascript' : 'text/html')
      if (url === '/app.js') return response.end(script)
      let isFirst = true
      response.write(`<!doctype html><link rel="icon" href="data:,">${server.head()}`)
      server.stream(server.createQuery({ fetcher })).pipe({
        write(html) {
          const app = '<script async type="module" src="/app.js"></script>'
          response.write(isFirst ? `<div id="root">${html}</div>${app}` : html)
          isFirst = false
        },
        end: () => response.end(),
      })
    })
    const page = await open(origin)
    await expect.poll(() => keys(page).catch(String)).toEqual([])
    calls[0].resolve(post)
    await expect.poll(() => keys(page)).toEqual(['/api/posts/1'])
    await shows(page, '#author', 'unknown')
    calls[1].resolve({ role: 'writer' })
    await expect.poll(() => keys(page)).toEqual(['/api/authors/1', '/api/posts/1'])
    await page.evaluate(() => window.query.mutate('/api/authors/1', { role: 'editor' }))
    await shows(page, '#author', 'editor')
    expect(asked).toEqual([])
  })

  test("a value that the browser already has replaces the server's", async () => {
    const { origin, asked } = await serveRendered()
    const page = await open(origin, () => {
      window.prepare = (query) =>
        query.hydrate('/api/posts/1', { title: 'Mine', author: 1 }, { expiration: () => Infinity })
    })
    await shows(page, 'h1', 'Mine')
    expect([asked, await keptHeading(page)]).toEqual([[], true])
  })

  test("after a clear, the server's values are neither cached nor shown", async () => {
    const { origin, answer } = await serveRendered()
    const page = await open(origin, () => void (window.prepare = (query) => query.clear()))
    await shows(page, 'article', 'busy')
    expect(await keys(page)).toEqual([])
    await answer('/api/posts/1', { title: 'Public', author: 2 })
    await answer('/api/authors/2', { role: 'guest' })
    await shows(page, 'h1', 'Public')
  })

  test('a placeholder is rendered on the server, and never cached', async () => {
    const placeholder = { title: 'Soon', author: 1 }
    const { origin, answer } = await serveRendered(undefined, { placeholder })
    const page = await open(origin, `window.options = ${JSON.stringify({ placeholder })}`)
    await expect.poll(() => keys(page).catch(String)).toEqual(['/api/authors/1'])
    await shows(page, 'h1', 'Soon')
    await shows(page, 'output', 'busy')
    await answer('/api/posts/1', post)
    await shows(page, 'h1', 'Served')
  })

  test('a load that failed on the server can be retried', async () => {
    for (const level of ['error', 'warn'] as const)
      vi.spyOn(console, level).mockImplementation(() => {})
    const failing = server.createQuery({ fetcher: () => Promise.reject(new Error('down')) })
    const { origin, answer } = await serveRendered(failing)
    const page = await open(origin)
    await expect.poll(() => keys(page).catch(String)).toEqual([])
    await page.click('text=retry')
    await answer('/api/posts/1', post)
    await answer('/api/authors/1', { role: 'writer' })
    await shows(page, 'h1', 'Served')
  })
})
