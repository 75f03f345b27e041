import { createQuery } from 'cellquery'
import { dehydrate, dehydrateStream, serialize } from 'cellquery/ssr'
import { renderToPipeableStream, renderToReadableStream } from 'react-dom/server'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { deferred } from '../support/async.ts'
import { serve } from '../support/server.ts'
import { App, Document, ODD_KEY } from './ssr-app.tsx'
import { bundle, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const nonce = 'c2VydmVyK25vbmNl'
const options = { nonce, bootstrapScripts: ['/app.js'], onError() {} }
const HOUR = 3_600_000
const TEXT = '</script><script>throw 1</script><!-- é日本😀 '.repeat(200)
const report = { text: TEXT, at: new Date(5), totals: new Map([['a', 1n]]) }
const FROM_SERVER = Object.fromEntries(
  ['badge', 'user', 'report', 'feed', 'expiry'].map((id) => [id, 'server']),
)

let script
beforeAll(async () => {
  script = await bundle(new URL('ssr-client.tsx', import.meta.url))
})

const servers = {
  'renderToPipeableStream, for a document'(query, dehydrator, response) {
    const render = renderToPipeableStream(<Document query={query} />, {
      ...options,
      onShellReady: () => dehydrator.pipe(render, response),
    })
  },
  async 'renderToReadableStream, within a template, the user coming from QueryHydration'(
    query,
    dehydrator,
    response,
  ) {
    const loader = createQuery()
    loader.hydrate('/api/user', { name: 'member', bio: TEXT }, { expiration: () => HOUR })
    const state = dehydrate(loader)
    const html = await renderToReadableStream(<App query={query} state={state} />, options)
    response.write('<!doctype html><link rel="icon" href="data:,">')
    response.write(`<script id="state" type="application/json">${serialize(state)}</script>`)
    response.write('<div id="root">')
    for await (const chunk of dehydrator.transform(html)) response.write(chunk)
    response.end('</div>')
  },
}

describe.each(Object.entries(servers))('%s', (_, respond) => {
  /** Opens the page. The test decides when the late boundaries get their data. */
  async function visit({ freshFor = HOUR, skew = 0, scriptReady } = {}) {
    const late = { [ODD_KEY]: deferred(), '/api/feed': deferred() }
    const requests = []
    const responses = []
    const origin = await serve(async (request, response) => {
      if (request.url === '/app.js') {
        await scriptReady
        return response.setHeader('content-type', 'text/javascript; charset=utf-8').end(script)
      }
      if (request.url.startsWith('/api/')) {
        requests.push(request.url)
        return response.end(request.url === '/api/user' ? '{"name":"guest"}' : '"public"')
      }
      response.setHeader('content-type', 'text/html; charset=utf-8')
      response.setHeader('content-security-policy', `script-src 'nonce-${nonce}'`)
      const query = createQuery({
        fetcher: async (key) => late[key]?.promise ?? { name: 'member' },
        expiration: () => freshFor,
      })
      responses.push(response)
      await respond(query, dehydrateStream(query, { nonce }), response)
    })

    const page = await (await newProfile()).newPage()
    const complaints = []
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
    onTestFinished(() => expect(complaints).toEqual([]))
    await page.addInitScript((by) => {
      const { now } = Date
      Date.now = () => now() + by
    }, skew)
    await page.goto(origin, { waitUntil: 'commit' })

    const mounted = () => page.evaluate(() => self.mounted)
    if (!scriptReady) await expect.poll(mounted).toEqual({ badge: 'server', user: 'server' })
    const finish = () => {
      late[ODD_KEY].resolve(report)
      late['/api/feed'].resolve('news')
    }
    const text = (id) => page.textContent(`#${id}`)
    return { page, requests, responses, mounted, finish, text, late }
  }

  test.each([
    ['fresh values', {}],
    ['values that expire at once', { freshFor: 0 }],
    ['a browser clock that is a day ahead', { skew: 24 * HOUR }],
    ['a browser clock that is a day behind', { skew: -24 * HOUR }],
  ])('hydrates with no request and no mismatch, given %s', async (_, setup) => {
    const { page, requests, mounted, finish, text } = await visit(setup)
    finish()
    await expect.poll(mounted).toEqual(FROM_SERVER)
    expect(await text('report')).toBe(`${TEXT} 5 2`)
    expect(await text('feed')).toBe('news,member,member,member')
    await expect.poll(() => text('badge')).toBe('loaded')
    const left = await page.evaluate(() => self.query.expiration('/api/feed') - Date.now())
    expect(Math.round(left / HOUR) + 0).toBe((setup.freshFor ?? HOUR) / HOUR)
    expect(await page.evaluate(() => document.compatMode)).toBe('CSS1Compat')
    expect(await page.content()).not.toContain('cellquery.stream')
    expect(await page.evaluate(() => self.query.keys('resolvers'))).toEqual([])
    expect(requests).toEqual([])
  })

  test('hydrates when the app loads after all the data', async () => {
    const scriptReady = deferred()
    const { page, requests, mounted, finish, text } = await visit({
      scriptReady: scriptReady.promise,
    })
    await page.waitForSelector('#badge')
    finish()
    await page.waitForSelector('#feed')
    scriptReady.resolve()
    await expect.poll(mounted).toEqual(FROM_SERVER)
    await expect.poll(() => text('badge')).toBe('loaded')
    expect(requests).toEqual([])
  })

  test.each([-24 * HOUR, 24 * HOUR])(
    'a late boundary hydrates after the cache changed, and the writes stay (skew %i)',
    async (skew) => {
      const { page, requests, mounted, finish, text } = await visit({ skew })
      await page.evaluate(() => {
        void self.query.mutate('/api/user', { name: 'renamed' })
        void self.query.mutate('/api/feed', 'edited')
      })
      finish()
      await expect.poll(mounted).toEqual(FROM_SERVER)
      await expect.poll(() => text('feed')).toBe('edited,renamed,renamed,renamed')
      expect(requests).toEqual([])
    },
  )

  test('a value that was invalidated on its way is fetched again', async () => {
    const { page, requests, finish, text } = await visit()
    await page.evaluate(() => self.query.invalidate('/api/feed'))
    finish()
    await expect.poll(() => text('feed')).toBe('public,member,member,member')
    expect(requests).toEqual(['/api/feed'])
  })

  test('a value that was forgotten on its way is not stored', async () => {
    const { page, mounted, finish } = await visit()
    await page.evaluate(() => self.query.forget('/api/feed'))
    finish()
    await expect.poll(mounted).toEqual(FROM_SERVER)
    expect(await page.evaluate(() => self.query.keys())).toEqual(['/api/user', ODD_KEY])
  })

  test('after clear, a late boundary loads anew, and its data is never stored', async () => {
    const { page, requests, late, text } = await visit()
    await page.evaluate(() => self.query.clear())
    await expect.poll(() => text('user')).toBe('guest')
    late['/api/feed'].resolve('private')
    await expect.poll(() => text('feed')).toBe('public,guest,guest,guest')
    expect(requests).toEqual(['/api/user', '/api/feed'])
  })

  async function renderEarly(page) {
    await page.evaluate(() => self.renderAgain())
    await expect.poll(() => page.evaluate(() => self.query.keys('resolvers'))).toHaveLength(2)
  }

  test('a boundary that the browser renders early waits for the streamed value', async () => {
    const { page, requests, finish, text } = await visit()
    await renderEarly(page)
    finish()
    expect(await text('feed')).toBe('news,member,member,member')
    expect(await text('report')).toBe(`${TEXT} 5 2`)
    expect(requests).toEqual([])
  })

  test('the browser fetches what fails on the server, without waiting for the rest', async () => {
    const { page, requests, late, text } = await visit()
    await renderEarly(page)
    late['/api/feed'].reject(new Error('down'))
    expect(await text('feed')).toBe('public,member,member,member')
    expect(requests).toEqual(['/api/feed'])
  })

  test('the browser fetches what is missing when the response ends', async () => {
    const { page, requests, late, text, responses } = await visit()
    await renderEarly(page)
    late[ODD_KEY].resolve(report)
    await text('report')
    responses[0].end()
    expect(await text('feed')).toBe('public,member,member,member')
    expect(requests).toEqual(['/api/feed'])
  })

  test('other tabs hear nothing of streamed values', async () => {
    const { page, mounted, finish } = await visit()
    await page.evaluate(() => {
      self.heard = []
      self.channel = new BroadcastChannel('query')
      self.channel.addEventListener('message', ({ data }) => self.heard.push(data.event))
    })
    finish()
    await expect.poll(mounted).toEqual(FROM_SERVER)
    await page.evaluate(() => self.query.mutate('last', 1))
    await expect.poll(() => page.evaluate(() => self.heard)).toEqual(['mutated:last'])
  })
})
