import { createQuery } from 'cellquery'
import { QueryPrefetchTags } from 'cellquery/react'
import { renderToStaticMarkup } from 'react-dom/server'
import { beforeAll, expect, test } from 'vitest'
import { deferred } from '../support/async.ts'
import { serve } from '../support/server.ts'
import { bundle, withChromium } from './support/browser.ts'

const newProfile = withChromium()
let script
beforeAll(async () => {
  script = await bundle(new URL('react-preload.page.tsx', import.meta.url))
})

/** Loads the page. With `links` in its HTML, the script is kept back until they have been asked for. */
async function load(links, search = '') {
  const preloaded = deferred()
  let requests = 0
  const origin = await serve(async (request, response) => {
    if (request.url === '/api/item') {
      // Were it cacheable, the HTTP cache would hide a second request.
      response.writeHead(200, { 'cache-control': 'no-store', 'content-type': 'application/json' })
      response.end(String(++requests))
      preloaded.resolve()
    } else if (request.url === '/app.js') {
      if (links) await preloaded.promise
      response.writeHead(200, { 'content-type': 'text/javascript' }).end(script)
    } else {
      response.writeHead(200, { 'content-type': 'text/html' })
      response.end(`<!doctype html>${links}<div id="root"></div><script src="/app.js"></script>`)
    }
  })
  const page = await (await newProfile()).newPage()
  await page.goto(`${origin}/${search}`)
  const value = await page.evaluate(() => window.prefetched)
  await page.waitForLoadState('networkidle')
  return { value, requests }
}

const serverLinks = (props) =>
  renderToStaticMarkup(<QueryPrefetchTags keys={['/api/item']} query={createQuery()} {...props} />)

test("the fetch reuses a preload in the server's HTML", async () => {
  expect(await load(serverLinks())).toEqual({ value: 1, requests: 1 })
})

test('the fetch reuses a preload rendered in the browser', async () => {
  expect(await load('')).toEqual({ value: 1, requests: 1 })
})

test('a preload in another credentials mode is not reused', async () => {
  const links = serverLinks({ crossOrigin: 'use-credentials' })
  const { value } = await load(links, '?crossOrigin=use-credentials')
  expect(value).toBeGreaterThan(1)
})

test.each([
  ['despite its cache mode', '?http'],
  ['even though it was made without the headers', '?http&token=secret'],
])('httpFetcher reuses a preload %s', async (_, search) => {
  expect(await load(serverLinks(), search)).toEqual({ value: 1, requests: 1 })
})
