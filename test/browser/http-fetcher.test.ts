import { expect, test } from 'vitest'
import { serve } from '../support/server.ts'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const script = await bundle(new URL('http-page.ts', import.meta.url))

/** A page, and two more origins that allow `allowed` headers by CORS. All three run `handler`. */
async function setUp(handler, allowed = 'authorization, x-api-key') {
  const crossOrigin = (request, response) => {
    response.setHeader('access-control-allow-origin', '*')
    response.setHeader('access-control-allow-headers', allowed)
    response.setHeader('access-control-expose-headers', 'etag')
    if (request.method === 'OPTIONS') response.end()
    else handler(request, response)
  }
  const origins = {
    page: await servePage(script, handler),
    api: await serve(crossOrigin),
    other: await serve(crossOrigin),
  }
  const page = await (await newProfile()).newPage()
  await page.goto(origins.page)
  return { page, origins }
}

test.each(['page', 'api'])('across redirects, headers stay on the %s origin', async (base) => {
  const { page, origins } = await setUp(({ url, headers }, response) => {
    const away = `${origins.other}/api/end`
    const location = { '/api/in': '/api/end', '/api/out': away, '/api/guarded': away }[url]
    if (url === '/api/guarded' && !headers['x-api-key']) return response.writeHead(401).end()
    if (location) return response.writeHead(302, { location }).end()
    response.setHeader('content-type', 'text/plain')
    response.end(`${headers.authorization} ${headers['x-api-key']}`)
  })
  const get = (key, headers = { authorization: 't', 'x-api-key': 'k' }) =>
    page.evaluate(
      ([key, options]) => httpFetcher(options)(key).catch(String),
      [key, { baseUrl: base === 'page' ? '/api' : `${origins.api}/api`, headers }],
    )
  expect(await get('/in')).toBe('t k')
  expect(await get('/out')).toBe('undefined undefined')
  expect(await get('/guarded')).toMatch('redirects only when given your headers')
  expect(await get('/in', { authorization: 't' })).toBe('t undefined')
  expect(await get('/out', { authorization: 't' })).toBe('undefined undefined')
})

test.each(['page', 'api'])(
  'a refetch on the %s origin revalidates despite max-age',
  async (base) => {
    const statuses = []
    let version = 1
    const { page, origins } = await setUp(({ headers }, response) => {
      const etag = `"${version}"`
      statuses.push(headers['if-none-match'] === etag ? 304 : 200)
      const type = 'application/json'
      response.writeHead(statuses.at(-1), {
        etag,
        'cache-control': 'max-age=600',
        'content-type': type,
      })
      response.end(`[${version}]`)
    }, '')
    const isSame = await page.evaluate(async (baseUrl) => {
      window.query = createQuery({ fetcher: httpFetcher({ baseUrl }), structuralSharing: false })
      return (await query.query('/api/a')) === (await query.query('/api/a', { fresh: true }))
    }, origins[base])
    version = 2
    expect(await page.evaluate(() => query.query('/api/a', { fresh: true }))).toEqual([2])
    expect([isSame, statuses]).toEqual([true, [200, 304, 200]])
  },
)

test('live resumes an event stream on another origin, and closes it when unwatched', async () => {
  const streams = []
  const { page, origins } = await setUp(({ headers }, response) => {
    const id = Number(headers['last-event-id'] ?? 0) + 1
    streams.push(response.writeHead(200, { 'content-type': 'text/event-stream' }))
    response.write(`retry: 1\nid: ${id}\ndata: ${headers.authorization}${id}\n\n`)
    if (id === 1) response.end()
  }, 'authorization, last-event-id')
  await page.evaluate((baseUrl) => {
    window.query = createQuery()
    const reduce = (all = [], data) => [...all, data]
    live(query, 'k', '/api/events', { baseUrl, headers: { authorization: 't' }, reduce })
    window.unwatch = query.cell('k').value.subscribe(() => {})
  }, origins.api)
  await expect.poll(() => page.evaluate(() => query.peek('k'))).toEqual(['t1', 't2'])
  await page.evaluate(() => unwatch())
  await expect.poll(() => streams[1].destroyed).toBe(true)
})

test.each(['page', 'api'])(
  "the default fetcher never shows the last user's answer from the %s origin",
  async (base) => {
    let user = 0
    const { page, origins } = await setUp((_, response) => {
      response.writeHead(200, { 'cache-control': 'private, max-age=60' }).end(`${user}`)
    }, '')
    const key = `${origins[base]}/api/me`
    const read = (tab, method) =>
      tab.evaluate(
        async ([key, method]) => {
          window.query ??= createQuery({ stale: false })
          await query[method]?.()
          return query.query(key, { fresh: method === 'fresh' })
        },
        [key, method],
      )
    await read(page)
    for (const method of ['clear', 'invalidate', 'forget', 'fresh']) {
      user++
      expect(await read(page, method), method).toBe(user)
    }
    user++
    await page.reload()
    expect(await read(page), 'after a reload').toBe(user)
    user++
    const other = await page.context().newPage()
    await other.goto(origins.page)
    expect(await read(other), 'in another tab').toBe(user)
  },
)

/** Returns a function that fetches `/api/a` anew. */
async function refetcher(page, options) {
  await page.evaluate((given) => {
    window.query = createQuery({ fetcher: httpFetcher(given) })
  }, options)
  return () => page.evaluate(() => query.query('/api/a', { fresh: true }))
}

test.each([{}, { baseUrl: '/', headers: { 'x-api-key': 'k' } }])(
  'a key with an ETag still loads once it redirects to another origin, with %j',
  async (options) => {
    let location
    const { page, origins } = await setUp(({ url }, response) => {
      if (location && url === '/api/a') return response.writeHead(302, { location }).end()
      const headers = { 'content-type': 'text/plain', etag: '"1"', 'cache-control': 'max-age=600' }
      response.writeHead(200, headers).end(url)
    }, '')
    const refetch = await refetcher(page, options)
    expect(await refetch()).toBe('/api/a')
    location = `${origins.other}/api/moved`
    expect([await refetch(), await refetch()]).toEqual(['/api/moved', '/api/moved'])
    expect(await page.evaluate(() => query.expiration('/api/a') <= Date.now())).toBe(true)
  },
)

test('a new body from another origin is read, though its weak ETag is the same', async () => {
  let count = 0
  const { page, origins } = await setUp((_, response) => {
    response.writeHead(200, { 'content-type': 'application/json', etag: 'W/"1"' }).end(`${++count}`)
  }, '')
  const refetch = await refetcher(page, { baseUrl: origins.api })
  expect([await refetch(), await refetch()]).toEqual([1, 2])
})
