import { createQuery } from 'cellquery'
import { httpFetcher } from 'cellquery/http'
import { expect, onTestFinished, test, vi } from 'vitest'
import { api, eventually, JSON_TYPE } from './support.ts'

const headers = { authorization: 'Bearer t', 'x-api-key': 'k' }
const echo = (request) => [
  200,
  JSON_TYPE,
  JSON.stringify([request.url, request.headers.authorization, request.headers['x-api-key']]),
]

test.each([
  ['/v1', '/users?a=1', '/v1/users?a=1'],
  ['/v1/', 'users', '/v1/users'],
  ['/v1/', '/users', '/v1/users'],
  ['/v1', '?a=1', '/v1?a=1'],
  ['', 'users:1', '/users:1'],
  ['', '\\\\host/x', '///host/x'],
])('joins %j and %j', async (base, key, path) => {
  const { origin } = await api(echo)
  const fetcher = httpFetcher({ baseUrl: origin + base, headers })
  expect(await fetcher(key)).toEqual([path, 'Bearer t', 'k'])
})

test('a headers function is asked on each request to the base origin, and on no other', async () => {
  const [home, other] = [await api(echo), await api(echo)]
  let count = 0
  const fetcher = httpFetcher({
    baseUrl: new URL(home.origin),
    headers: async () => ({ authorization: `${++count}` }),
  })
  expect(await fetcher('/')).toEqual(['/', '1', null])
  expect(await fetcher(`${other.origin}/`)).toEqual(['/', null, null])
  expect(await fetcher(other.origin.replace('http:', ''))).toEqual(['/', null, null])
  expect(await fetcher(`${home.origin}/`)).toEqual(['/', '2', null])
})

test.each([301, 302, 303, 307, 308])(
  'headers follow a %i only within the origin',
  async (status) => {
    const other = await api(echo)
    const hops = { '/in': '/end', '/out': '/out2', '/out2': `${other.origin}/end` }
    const { origin } = await api((request) =>
      hops[request.url] ? [status, { location: hops[request.url] }] : echo(request),
    )
    const fetcher = httpFetcher({ baseUrl: origin, headers })
    expect(await fetcher('/in')).toEqual(['/end', 'Bearer t', 'k'])
    expect(await fetcher('/out')).toEqual(['/end', null, null])
    const bearer = httpFetcher({ baseUrl: origin, headers: { authorization: 't' } })
    expect(await bearer('/in')).toEqual(['/end', 't', null])
    expect(await bearer('/out')).toEqual(['/end', null, null])
  },
)

test('redirects that loop, leave HTTP, lack a target or are in UTF-8', async () => {
  const hops = {
    '/loop': '/loop',
    '/data': 'data:,x',
    '/utf8': Buffer.from('/é').toString('latin1'),
  }
  const { origin, requests } = await api((request) => {
    if (request.url === '/none') return [302, {}]
    return hops[request.url] ? [302, { location: hops[request.url] }] : echo(request)
  })
  const fetcher = httpFetcher({ baseUrl: origin, headers })
  await expect(fetcher('/loop')).rejects.toThrow('more than 20 times')
  expect(requests).toHaveLength(21)
  await expect(fetcher('/data')).rejects.toThrow('other than HTTP')
  await expect(fetcher('/none')).rejects.toMatchObject({ status: 302 })
  expect((await fetcher('/utf8'))[0]).toBe('/%C3%A9')
})

test.each([
  ['headers', { headers: () => new Promise(() => {}) }],
  ['response', { fetch: () => new Promise(() => {}) }],
  ['body', { fetch: async () => new Response(new ReadableStream()) }],
])('the timeout covers waiting for the %s', async (_, options) => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  const failed = vi.fn()
  httpFetcher({ fetch: vi.fn(), ...options, timeout: 500 })('/slow').catch(failed)
  await vi.advanceTimersByTimeAsync(499)
  expect(failed).not.toHaveBeenCalled()
  await vi.advanceTimersByTimeAsync(1)
  expect(failed.mock.calls[0][0].name).toBe('TimeoutError')
})

test('aborting rejects with the reason and closes the connection', async () => {
  const { origin, requests } = await api(() => {})
  const controller = new AbortController()
  const result = httpFetcher()(origin, controller)
  await eventually(() => requests.length).toBe(1)
  controller.abort('enough')
  await expect(result).rejects.toBe('enough')
  await eventually(() => requests[0].socket.destroyed).toBe(true)
})

test.each([
  { baseUrl: 5 },
  { baseUrl: 'localhost:3000' },
  { baseUrl: '/api?key=1' },
  { headers: 'secret' },
  { headers: { a: 'secret\r\nb: c' } },
  { fetch: {} },
  { timeout: '5s' },
  { timeout: 0 },
  { maxBodySize: NaN },
])('refuses %j', (options) => {
  expect(() => httpFetcher(options)).toThrow(TypeError)
  expect(() => httpFetcher(options)).toThrow(`invalid ${Object.keys(options)[0]}: pass`)
  expect(() => httpFetcher(options)).not.toThrow('secret')
})

test('passed as a fetcher without being called, it says how to call it', async () => {
  const result = createQuery({ fetcher: httpFetcher }).query('/user')
  await expect(result).rejects.toThrow('fetcher: httpFetcher({ baseUrl })')
})
