import { Readable } from 'node:stream'
import { createQuery, defaultFetcher } from 'cellquery'
import { httpFetcher } from 'cellquery/http'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { api, JSON_TYPE } from './support.ts'

/** A response that has no stream, as in React Native. */
function buffered(body, type = 'application/json', status = 200) {
  const real = new Response(body, { status, headers: { 'content-type': type } })
  const { ok, headers } = real
  return { ok, status, headers, text: () => real.text(), arrayBuffer: () => real.arrayBuffer() }
}

/** A polyfill that knows only UTF-8 and, unless `fatal`, takes no options. */
const utf8Only = ({ fatal }) =>
  class extends TextDecoder {
    constructor(label = 'utf-8', options) {
      if (label.toLowerCase() !== 'utf-8' || (options?.fatal && !fatal)) throw new RangeError()
      super(label, options)
    }
  }

describe.each([
  ['the default fetcher', defaultFetcher],
  ['httpFetcher', (fetch) => httpFetcher({ fetch })],
])('%s', (_, fetcherOn) => {
  const load = (fetch, key = '/a') => createQuery({ fetcher: fetcherOn(fetch) }).query(key)

  test.each([
    ['a whole TextDecoder', TextDecoder],
    ['no TextDecoder', undefined],
    ['only UTF-8', utf8Only({ fatal: true })],
    ['no fatal mode', utf8Only({ fatal: false })],
  ])('works with no streams and %s', async (_name, decoder) => {
    const [good, bad] = [buffered('"Zoë"'), buffered('{"a":1}', undefined, 404)]
    vi.stubGlobal('TextDecoder', decoder)
    expect(await load(() => good)).toBe('Zoë')
    await expect(load(() => bad)).rejects.toMatchObject({ status: 404, body: { a: 1 } })
  })

  test.each([
    ['only ok and text', {}],
    ['text and headers', { status: 200, headers: new Headers(JSON_TYPE) }],
    ["node-fetch's body", { headers: new Headers(JSON_TYPE), body: Readable.from([]) }],
  ])('reads a mock that has %s', async (_name, fields) => {
    expect(await load(async () => ({ ok: true, text: async () => '[1]', ...fields }))).toEqual([1])
  })

  test.each([[[]], [['no-store']]])('works where the cache modes are only %j', async (modes) => {
    const { origin } = await api(() => [200, JSON_TYPE, '1'])
    class Limited extends Request {
      constructor(url, init) {
        if (init.cache && !modes.includes(init.cache)) throw new TypeError('Unsupported cache mode')
        super(url, init)
      }
    }
    vi.stubGlobal('Request', Limited)
    expect(await load((url, init) => fetch(new Limited(url, init)), origin)).toBe(1)
  })

  test('says what to do about a relative key on a server', async () => {
    await expect(load(fetch)).rejects.toThrow(/cannot fetch "\/a".*full URL.*baseUrl/)
  })

  test('leaves a relative key to a fetch that can resolve it, and its failures as they are', async () => {
    const { origin } = await api(({ url, socket }) =>
      url === '/a' ? [200, JSON_TYPE, '1'] : void socket.destroy(),
    )
    const prefixed = (path, init) => fetch(origin + path, init)
    expect(await load(prefixed)).toBe(1)
    await expect(load(prefixed, '/cut')).rejects.toThrow('fetch failed')
  })
})

test('httpFetcher reads bytes with no streams, and names an encoding that is missing', async () => {
  const get = (response, options) => httpFetcher({ fetch: async () => response, ...options })('/')
  const wide = buffered(Buffer.from('\ufeff1', 'utf16le'))
  const latin = buffered(Buffer.from('é!', 'latin1'), 'text/plain; charset=latin1')
  vi.stubGlobal('TextDecoder', utf8Only({ fatal: true }))
  expect(await get(buffered('1', 'image/png'))).toEqual(Uint8Array.of(49))
  await expect(get(wide)).rejects.toThrow('UTF-16LE, which this platform cannot decode')
  await expect(get(latin)).rejects.toThrow('"latin1" is unknown to this platform')
  await expect(get(buffered('123'), { maxBodySize: 2 })).rejects.toThrow('over 2 bytes')
})

test('httpFetcher times out with no DOMException', async () => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  vi.stubGlobal('DOMException', undefined)
  const result = httpFetcher({ fetch: () => new Promise(() => {}), timeout: 5 })('/')
  vi.advanceTimersByTime(5)
  await expect(result).rejects.toMatchObject({ name: 'TimeoutError' })
})
