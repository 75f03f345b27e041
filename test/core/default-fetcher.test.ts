import { once } from 'node:events'
import { createQuery, defaultFetcher, HttpError } from 'cellquery'
import { expect, onTestFinished, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { serve } from '../support/server.ts'

const respond = (status, body, headers) =>
  serve((_, response) => response.writeHead(status, headers).end(body))
const failureOf = (url) =>
  createQuery()
    .query(url)
    .then(
      () => 'no failure',
      (error) => error,
    )

test('it GETs the key', async () => {
  const origin = await serve(({ method, url }, response) => response.end(`["${method} ${url}"]`))
  expect(await createQuery().query(`${origin}/a?b=1`)).toEqual(['GET /a?b=1'])
})

test.each([
  ['any content type', 200, '{"city":"Zürich"}', { city: 'Zürich' }],
  ['a byte-order mark and CRLF', 200, '\uFEFF[\r\n1]\r\n', [1]],
  ['false', 201, 'false', false],
  ['an empty body', 200, '', null],
  ['a blank body', 200, '\r\n', null],
  ['204', 204, undefined, null],
])('it reads %s', async (_, status, body, expected) => {
  const url = await respond(status, body, { 'content-type': 'text/plain' })
  expect(await createQuery().query(url)).toEqual(expected)
})

test('a body that is not JSON names the URL and the content type', async () => {
  const url = await respond(200, '<!doctype html>', { 'content-type': 'text/html' })
  const { message, cause } = await failureOf(url)
  expect(message).toContain(url)
  expect(message).toContain('text/html')
  expect(cause).toBeInstanceOf(SyntaxError)
  expect(message).toContain(cause.message)
})

test.each([
  [422, '{"field":"title"}', { field: 'title' }],
  [502, '<h1>Bad gateway</h1>', '<h1>Bad gateway</h1>'],
  [304, undefined, null],
])('status %d is an HttpError', async (status, text, body) => {
  const url = `${await respond(status, text, { 'x-trace': '7' })}/path`
  const error = await failureOf(url)
  expect(error).toBeInstanceOf(HttpError)
  expect(error).toMatchObject({ name: 'HttpError', status, url, body })
  expect(error.headers.get('x-trace')).toBe('7')
  expect(error.message).toMatch(/^Unable to fetch the data: \w/)
  expect(error.message).toContain(`${status}, ${url}`)
})

test('a body that is cut short fails, and an error keeps its status', async () => {
  const origin = await serve(({ url }, response) => {
    response.writeHead(Number(url.slice(1)), { 'content-length': 99 })
    response.write('12', () => response.destroy())
  })
  expect(await failureOf(`${origin}/200`)).toBeInstanceOf(TypeError)
  expect(await failureOf(`${origin}/503`)).toMatchObject({ status: 503 })
})

test('abort closes the connection', async () => {
  const arrived = deferred()
  const url = await serve((_, response) => arrived.resolve(response))
  const query = createQuery()
  const read = query.query(url)
  const closed = once(await arrived.promise, 'close')
  query.abort()
  await expect(read).rejects.toMatchObject({ name: 'AbortError' })
  await closed
})

test('the global fetch is looked up per call, and another can be given', async () => {
  const query = createQuery()
  vi.stubGlobal('fetch', async () => Response.json('global'))
  const fetcher = defaultFetcher(async () => Response.json('own'))
  expect([await query.query('a'), await query.query('b', { fetcher })]).toEqual(['global', 'own'])
})

const utf16 = (text) => Buffer.from(text, 'utf16le')

test.each([
  ['Latin-1', Buffer.from('"Zoë"', 'latin1')],
  ['UTF-16LE', utf16('\uFEFF"Zoë"')],
  ['UTF-16BE', utf16('\uFEFF"Zoë"').swap16()],
  ['UTF-16 with no mark', utf16('"Zoe"')],
])(
  'JSON in %s is an error that names the encoding, and a failure keeps its text',
  async (_, body) => {
    const url = await respond(200, body, { 'content-type': 'application/json' })
    expect((await failureOf(url)).message).toContain(`Invalid UTF-8 from ${url} (application/json)`)
    expect(await failureOf(await respond(500, body))).toMatchObject({ body: expect.any(String) })
  },
)

test('UTF-8 is read whatever its label, and however it is cut into chunks', async () => {
  const body = ReadableStream.from([...Buffer.from('"Zoë \uFFFD"')].map((b) => Uint8Array.of(b)))
  const headers = { 'content-type': 'application/json; charset=ISO-8859-1' }
  vi.stubGlobal('fetch', async () => new Response(body, { headers }))
  expect(await createQuery().query('k')).toBe('Zoë \uFFFD')
})

test('an endless body is cancelled past 256 MiB', async () => {
  const sizes = [1]
  const cancel = vi.fn()
  const body = new ReadableStream({
    pull: (stream) => stream.enqueue(new Uint8Array(sizes.pop() ?? 2 ** 28)),
    cancel,
  })
  vi.stubGlobal('fetch', async () => new Response(body))
  expect(String(await failureOf('/endless'))).toMatch(/RangeError.*\/endless is over 268435456 b/)
  expect(cancel).toHaveBeenCalledOnce()
})

test.each([
  ['Sun, 06 Nov 2044 08:49:37 GMT', 7000],
  ['Sunday, 06-Nov-44 08:49:37 GMT', 7000],
  ['Sun Nov  6 08:49:37 2044', 7000],
  ['3', 3000],
])('Retry-After: %s waits %i ms, though our clock is slow and not in GMT', async (asked, wait) => {
  const date = 'Sun, 06 Nov 2044 08:49:30 GMT'
  vi.stubEnv('TZ', 'America/New_York')
  vi.useFakeTimers({ now: Date.parse(date) - 600_000 })
  onTestFinished(() => void vi.useRealTimers().unstubAllEnvs())
  const fetch = vi.fn(async () => Response.json('done'))
  const headers = { date, 'retry-after': asked }
  fetch.mockResolvedValueOnce(new Response(null, { status: 503, headers }))
  const result = createQuery({ fetcher: defaultFetcher(fetch), retry: 1 }).query('k')
  await vi.advanceTimersByTimeAsync(wait - 1)
  expect(fetch).toHaveBeenCalledOnce()
  await vi.advanceTimersByTimeAsync(1)
  expect(await result).toBe('done')
})
