import { createQuery } from 'cellquery'
import { httpFetcher } from 'cellquery/http'
import { expect, test } from 'vitest'
import { api, JSON_TYPE } from './support.ts'

const fresh = { fresh: true }
const lifetime = (query, key) => query.expiration(key) - query.cell(key).updatedAt.value
const conditions = (requests) => requests.map(({ headers }) => headers['if-none-match'])

/** Serves each path as `{ url, version }`, with an ETag of the version. */
async function versioned(extra = () => ({})) {
  const state = { version: 1 }
  const server = await api((request) => {
    const etag = `W/"${state.version}"`
    if (request.headers['if-none-match'] === etag) return [304, state.on304]
    const body = JSON.stringify({ url: request.url, version: state.version })
    return [200, { ...JSON_TYPE, etag, ...extra(request.url) }, body]
  })
  const fetcher = httpFetcher({ baseUrl: server.origin })
  return { ...server, state, fetcher, query: createQuery({ fetcher, structuralSharing: false }) }
}

test.each([
  ['max-age=60', undefined, 60_000],
  ['Private, MAX-AGE="60"', '15', 45_000],
  ['max-age=60', '90', 0],
  ['max-age=60', '-5', 60_000],
  ['max-age=60, max-age=5', undefined, 5000],
  ['max-age=soon', undefined, 0],
  ['no-cache, max-age=60', undefined, 0],
  ['no-cache="set-cookie, no-store", max-age=60', undefined, 60_000],
  ['max-age=60, no-store', undefined, 0],
  ['s-maxage=60', undefined, 777],
])('Cache-Control: %s with Age: %s is fresh for %i ms', async (control, age, expected) => {
  const { query } = await versioned(() => ({ 'cache-control': control, ...(age && { age }) }))
  query.configure({ expiration: () => 777 })
  await query.query('/a')
  expect(lifetime(query, '/a')).toBe(expected)
  await query.query('/b', { expiration: () => 5 })
  expect(lifetime(query, '/b')).toBe(5)
})

test('a 304 gives the same object, and renews it by its own or the stored headers', async () => {
  const { query, state, requests } = await versioned(() => ({
    'cache-control': 'max-age=60',
    age: 9,
  }))
  const first = await query.query('/a')
  expect(await query.query('/a', fresh)).toBe(first)
  expect(lifetime(query, '/a')).toBe(60_000)
  state.on304 = { 'cache-control': 'max-age=5' }
  expect(await query.query('/a', fresh)).toBe(first)
  expect(lifetime(query, '/a')).toBe(5000)
  state.version = 2
  expect(await query.query('/a', fresh)).toEqual({ url: '/a', version: 2 })
  expect(conditions(requests)).toEqual([undefined, 'W/"1"', 'W/"1"', 'W/"1"'])
  // Servers such as Express never answer 304 to `no-cache`.
  expect(requests[1].headers['cache-control']).toBe('max-age=0')
})

test("a 304 after a local write brings back the server's value", async () => {
  const { query, requests } = await versioned()
  const first = await query.query('/a')
  await query.mutate('/a', 'local')
  expect(await query.query('/a', fresh)).toBe(first)
  expect(conditions(requests)).toEqual([undefined, 'W/"1"'])
})

test('a wrapper may combine URLs: each revalidates, and the least fresh decides', async () => {
  const ages = { '/a': 60, '/b': 7 }
  const { fetcher, requests } = await versioned((url) => ({
    'cache-control': `max-age=${ages[url]}`,
  }))
  const query = createQuery({
    fetcher: async (_, { signal }) => ({
      urls: [(await fetcher('/b', { signal })).url, (await fetcher('/a', { signal })).url],
    }),
  })
  const first = await query.query('both')
  expect(await query.query('both', fresh)).toBe(first)
  expect(first).toEqual({ urls: ['/b', '/a'] })
  expect(lifetime(query, 'both')).toBe(7000)
  expect(conditions(requests)).toEqual([undefined, undefined, 'W/"1"', 'W/"1"'])
})

test.each(['forget', 'clear'])('%s drops the ETag', async (method) => {
  const { query, requests } = await versioned()
  await query.query('/a')
  await query[method]()
  await query.query('/a')
  expect(conditions(requests)).toEqual([undefined, undefined])
})

test('no-store is not revalidated', async () => {
  const { query, requests } = await versioned(() => ({ 'cache-control': 'no-store' }))
  await query.query('/a')
  await query.query('/a', fresh)
  expect(conditions(requests)).toEqual([undefined, undefined])
})

test('an equal ETag at the end of another redirect is not a match', async () => {
  const target = await versioned()
  let path = '/a'
  const { origin } = await api(() => [302, { location: target.origin + path }])
  const query = createQuery({ fetcher: httpFetcher() })
  await query.query(origin)
  path = '/b'
  expect(await query.query(origin, fresh)).toEqual({ url: '/b', version: 1 })
})

test('a 304 that was not asked for is an error', async () => {
  const { origin } = await api(() => [304, {}])
  await expect(httpFetcher()(origin)).rejects.toMatchObject({ status: 304 })
})

const date = 'Sun, 06 Nov 1994 08:49:00 GMT'

test.each([
  [{ expires: 'Sun, 06 Nov 1994 08:48:00 GMT' }, 0],
  [{ expires: 'Sun, 06 Nov 1994 08:50:00 GMT' }, 60_000],
  [{ expires: 'Sunday, 06-Nov-94 08:50:00 GMT', age: 15 }, 45_000],
  [{ expires: 'Sun Nov  6 08:50:00 1994' }, 60_000],
  [{ expires: '0' }, 0],
  [{ expires: '3000' }, 0],
  [{ expires: '0', 'cache-control': 'max-age=5' }, 5000],
  [{ expires: 'Sun, 06 Nov 1994 08:50:00 GMT', 'cache-control': 'no-cache' }, 0],
])('%j is fresh for %i ms from its Date', async (headers, expected) => {
  const { query } = await versioned(() => ({ date, ...headers }))
  await query.query('/a')
  expect(lifetime(query, '/a')).toBe(expected)
})

test('an Expires in the past still holds after a 304 that leaves it out', async () => {
  const { query } = await versioned(() => ({ expires: date }))
  expect(await query.query('/a')).toBe(await query.query('/a', fresh))
  expect(lifetime(query, '/a')).toBe(0)
})

test.each([{}, { 'x-api-key': 'k' }])(
  "a redirect does not inherit its target's lifetime, with headers %j",
  async (headers) => {
    const year = { ...JSON_TYPE, 'cache-control': 'max-age=31536000', etag: '"1"' }
    const { origin } = await api((request) => {
      if (request.url === '/latest') return [302, { location: '/v1', 'cache-control': 'no-store' }]
      return [request.headers['if-none-match'] ? 304 : 200, year, '1']
    })
    const query = createQuery({ fetcher: httpFetcher({ baseUrl: origin, headers }) })
    for (const key of ['/v1', '/latest', '/latest']) {
      expect(await query.query(key, fresh)).toBe(1)
      expect(lifetime(query, key)).toBe(key === '/v1' ? 31_536_000_000 : 0)
    }
  },
)
