import { gzipSync } from 'node:zlib'
import { HttpError } from 'cellquery'
import { httpFetcher } from 'cellquery/http'
import { expect, test } from 'vitest'
import { api, eventually, JSON_TYPE } from './support.ts'

async function get(type, body, status = 200) {
  const { origin } = await api(() => [status, type ? { 'content-type': type } : {}, body])
  return httpFetcher()(origin)
}
const latin = (text) => Buffer.from(text, 'latin1')
const utf16 = (text) => Buffer.from(text, 'utf16le')

test.each([
  ['application/json', '{"a":"é"}', { a: 'é' }],
  ['Application/JSON ; Charset="UTF-8"', '[1]', [1]],
  ['application/vnd.api+JSON', 'false', false],
  ['text/plain, application/json', '1', 1],
  ['application/json', ' \n', null],
  ['application/json', '\ufeff"é"', 'é'],
  ['application/json', utf16('\ufeff"é"'), 'é'],
  ['application/json; charset=iso-8859-1', latin('"é"'), 'é'],
  ['application/json; charset=ISO-8859-1', '"Zoë"', 'Zoë'],
  ['application/ld+json; charset=utf-16', '"Zoë"', 'Zoë'],
  ['application/json; charset=utf-16', utf16('"Zoe"'), 'Zoe'],
  ['application/json', utf16('"Zoë"').swap16(), 'Zoë'],
  ['application/json', utf16('1'), 1],
  ['application/json; charset=iso-2022-jp', '"\x1b$B$$\x1b(B"', 'い'],
  ['application/json, */*', '1', 1],
  ['text/plain; charset=iso-8859-1', 'ë', 'Ã«'],
  ['text/plain; charset=; charset=latin1', latin('é'), 'é'],
  ['application/xml', utf16('<?xml?>é'), '<?xml?>é'],
  ['text/css', latin('@charset "latin1";é'), '@charset "latin1";é'],
  ['text/plain', '{"a":1}', '{"a":1}'],
  ['text/plain', '', ''],
  ['text/csv; charset=windows-1252', latin('\x80é'), '€é'],
  ['text/plain; note="a,b;charset=utf-8"; charset=shift_jis', latin('\x82\xa0'), 'あ'],
  ['text/plain; charset=utf8mb4', 'é', 'é'],
  ['text/plain; charset=iso-8859-1', '\ufeffé', 'é'],
  ['text/plain; charset=utf-8', utf16('\ufeffé').swap16(), 'é'],
  ['text/html', latin('<meta charset=latin1>é'), '<meta charset=latin1>é'],
  ['text/html', '<!--<meta charset=latin1>-->é', '<!--<meta charset=latin1>-->é'],
  ['text/html; charset=utf-8', '<meta charset=latin1>é', '<meta charset=latin1>é'],
  ['application/xml', latin('<?xml encoding="latin1"?>é'), '<?xml encoding="latin1"?>é'],
  ['application/xml', '<?xml encoding="utf-16"?>é', '<?xml encoding="utf-16"?>é'],
  ['image/svg+xml', '<svg/>', '<svg/>'],
  ['image/png', latin('\x89\x00'), Uint8Array.of(0x89, 0)],
  ['application/json-seq', '1', Uint8Array.of(49)],
  [undefined, '1', Uint8Array.of(49)],
])('decodes %s (%#)', async (type, body, expected) => {
  expect(await get(type, body)).toStrictEqual(expected)
})

test.each([
  ['<META/charset = "Latin1">', 'latin1'],
  ['<meta content="text/html; charset=latin1" http-equiv=Content-Type>', 'latin1'],
  ['<meta charset=nonsense><meta charset=latin1>', 'latin1'],
  ['<meta charset=x-user-defined>', 'latin1'],
  ['<!--><meta name="a>b" charset=latin1>', 'latin1'],
  ['<?xml version="1.0" encoding="latin1"?>', 'latin1'],
  ['<meta name=description content="About charset=latin1">', 'utf8'],
  ['<meta data-charset=latin1>', 'utf8'],
  ['<a title="<meta charset=latin1>">', 'utf8'],
  ['<meta charset=utf-16><meta charset=latin1>', 'utf8'],
])('HTML that starts with %s is read as %s', async (start, encoding) => {
  expect(await get('text/html', Buffer.from(`${start}é`, encoding))).toBe(`${start}é`)
})

test('bytes come in a buffer of their own size', async () => {
  const body = ReadableStream.from([Uint8Array.of(1, 2), Uint8Array.of(3)])
  const { buffer } = await httpFetcher({ fetch: async () => new Response(body) })('/')
  expect([...new Uint8Array(buffer)]).toEqual([1, 2, 3])
})

test.each([204, 205])('%i is null', async (status) => {
  expect(await get('text/plain', undefined, status)).toBe(null)
})

test.each([
  ['application/json', '<html>', /127\.0\.0\.1.* application\/json, but is not JSON/],
  ['text/plain', latin('é!'), /not UTF-8, and it names no charset/],
  ['text/plain; charset=cp437', latin('é!'), /"cp437" is unknown/],
  ['text/plain', latin('\xff\xfe\0\0a\0\0\0'), /UTF-32/],
  ['text/plain', latin('\0\0\xfe\xff\0\0\0a'), /UTF-32/],
  ['application/json', latin('1\0\0\0'), /UTF-32/],
])('refuses to guess at %s (%#)', async (type, body, message) => {
  await expect(get(type, body)).rejects.toThrow(message)
})

test('an error has problem details, less the members of the wrong type', async () => {
  const body = { title: 'Out of stock', status: '409', type: 7, left: 0 }
  const error = await get('Application/Problem+JSON', JSON.stringify(body), 409).catch((e) => e)
  expect(error).toBeInstanceOf(HttpError)
  expect(error).toMatchObject({ status: 409, body })
  expect(error.problem).toEqual({ type: 'about:blank', title: 'Out of stock', left: 0 })
})

test.each([
  ['application/problem+json', '{broken', '{broken'],
  ['application/problem+json', '[]', []],
  ['application/json', '{"title":"x"}', { title: 'x' }],
  ['text/html', latin('é!'), '\ufffd!'],
])('other errors keep their status and body: %s (%#)', async (type, sent, body) => {
  const error = await get(type, sent, 502).catch((e) => e)
  expect([error.status, error.body, error.problem]).toEqual([502, body, undefined])
})

test.each([
  ['declared', { 'content-length': 1e9 }, '['],
  ['streamed', {}, ' '.repeat(101)],
  ['compressed', { 'content-encoding': 'gzip' }, gzipSync(' '.repeat(10_000))],
])('a %s size over the limit is refused before the body ends', async (_, headers, start) => {
  const { origin, requests } = await api((_, response) => {
    response.writeHead(200, { ...JSON_TYPE, ...headers }).write(start)
  })
  await expect(httpFetcher({ maxBodySize: 100 })(origin)).rejects.toThrow(/100 bytes.*maxBodySize/)
  await eventually(() => requests[0].socket.destroyed).toBe(true)
})

test('a body at the limit is taken, and an error over it keeps its status', async () => {
  const { origin } = await api(({ url }) =>
    url === '/' ? [200, JSON_TYPE, '123'] : [500, {}, '1234'],
  )
  const fetcher = httpFetcher({ baseUrl: origin, maxBodySize: 3 })
  expect(await fetcher('/')).toBe(123)
  await expect(fetcher('/bad')).rejects.toMatchObject({ status: 500, body: undefined })
})
