import { createQuery } from 'cellquery'
import { live } from 'cellquery/http'
import { createResource } from 'cellquery/signals'
import { expect, onTestFinished, test, vi } from 'vitest'
import { collectGarbage, flush } from '../support/async.ts'
import { api, eventually, eventServer, watch } from './support.ts'

function follow(url, options, query = createQuery()) {
  const errors = []
  onTestFinished(
    live(query, 'k', url, {
      reduce: (list = [], data, { type, id }) => [...list, [type, id, data]],
      onError: (error) => errors.push(error),
      ...options,
    }),
  )
  return { query, errors, unwatch: watch(query.cell('k').value) }
}

/** A `fetch` whose stream gives `text` in chunks of `size` bytes, and stays open. */
function chunked(text, size) {
  const bytes = Buffer.from(text)
  const start = (stream) => {
    for (let at = 0; at < bytes.length; at += size) stream.enqueue(bytes.subarray(at, at + size))
  }
  const headers = { 'content-type': 'text/event-stream' }
  return async () => new Response(new ReadableStream({ start }), { headers })
}

const SAMPLE =
  '\ufeffdata: {"a":\ndata:"é"}\n\n: note\n\nid: 7\n\nevent: add\ndata: plain\nother: x\n\n' +
  'data:\n\nid: a\0\ndata: 1\n\nid\ndata: 2\n\n'

test.each(['\n', '\r\n', '\r'].flatMap((end) => [1, 2, 999].map((size) => [end, size])))(
  'reads lines that end in %j, %i bytes at a time',
  async (end, size) => {
    const { query } = follow('/', { fetch: chunked(SAMPLE.replaceAll('\n', end), size) })
    await flush()
    expect(query.peek('k')).toEqual([
      ['message', '', { a: 'é' }],
      ['add', '7', 'plain'],
      ['message', '7', 1],
      ['message', '', 2],
    ])
  },
)

test('events and parse choose what is read, and broken JSON costs one event', async () => {
  const fetch = chunked('event: a\ndata: {x\n\nevent: b\ndata: 1\n\n', 99)
  const chosen = follow('/', { fetch, events: ['a'], parse: String })
  const all = follow('/', { fetch })
  await flush()
  expect(chosen.query.peek('k')).toEqual([['a', '', '{x']])
  expect(all.query.peek('k')).toEqual([['b', '', 1]])
  expect(all.errors).toEqual([expect.any(SyntaxError)])
})

test.each([
  ['whole', `data: ${'x'.repeat(11)}\n\n`],
  ['endless line', `data: ${'x'.repeat(99)}`],
  ['endless event', 'data: x\n'.repeat(99)],
])('an event over the limit ends the stream: %s', async (_, text) => {
  const fetch = chunked(`data: 1234567890\n\n${text}`, 9999)
  const { query, errors } = follow('/', { fetch, maxEventSize: 10 })
  await flush()
  expect(query.peek('k')).toEqual([['message', '', 1234567890]])
  expect(errors.map(String)).toEqual([expect.stringMatching(/RangeError.*10 char.*maxEventSize/)])
})

test('reconnects with new headers and the last id, and drops a half-sent event', async () => {
  const { origin, streams, requests } = await eventServer()
  let token = 0
  const headers = async () => ({ authorization: `${++token}` })
  const { query, unwatch } = follow('/events', { baseUrl: origin, headers })
  await eventually(() => streams.length).toBe(1)
  streams[0].end('retry: 1\nid: é€\ndata: 1\n\nid: 9\ndata: 2\n')
  await eventually(() => streams.length).toBe(2)
  expect(requests[1].headers).toMatchObject({
    accept: 'text/event-stream',
    authorization: '2',
    'last-event-id': Buffer.from('é€').toString('latin1'),
  })
  expect(query.peek('k')).toEqual([['message', 'é€', 1]])
  unwatch()
  await eventually(() => streams[1].destroyed).toBe(true)
})

test.each([
  ['nothing', () => {}, '1'],
  ['forget', (query) => query.forget(), undefined],
  ['clear', (query) => query.clear(), undefined],
])('watching again after %s resumes only if the value still fits', async (_, change, id) => {
  const { origin, streams, requests } = await eventServer()
  const { query, unwatch } = follow(origin)
  await eventually(() => streams.length).toBe(1)
  streams[0].write('id: 1\ndata: 1\n\n')
  await eventually(() => query.peek('k')).toHaveLength(1)
  unwatch()
  await flush()
  await change(query)
  watch(query.cell('k').value)
  await eventually(() => streams.length).toBe(2)
  expect(requests[1].headers['last-event-id']).toBe(id)
})

test('without ids, a reconnection refetches what it may have missed', async () => {
  const { origin, streams } = await eventServer()
  let version = 0
  const query = createQuery({ fetcher: () => ++version })
  watch(createResource(query, 'k').value)
  follow(origin, {}, query)
  await eventually(() => streams.length).toBe(1)
  expect(query.peek('k')).toBe(1)
  streams[0].end('retry: 1\n\n')
  await eventually(() => query.peek('k')).toBe(2)
})

test('a cut connection and a 503 are tried again', async () => {
  const { origin, requests } = await api((_, response) => {
    if (requests.length === 2) return [503, { 'retry-after': 0 }]
    response.writeHead(200, { 'content-type': 'text/event-stream' })
    response.write(`retry: 1\ndata: ${requests.length}\n\n`)
  })
  const { query, errors } = follow(origin, { reduce: undefined })
  await eventually(() => query.peek('k')).toBe(1)
  requests[0].socket.destroy()
  await eventually(() => query.peek('k')).toBe(3)
  expect(errors.map(({ name }) => name)).toEqual(['TypeError', 'HttpError'])
})

test.each([
  [204, 1, []],
  [401, 1, [/HttpError/]],
  [200, 1, [/no content type, not text\/event-stream/]],
  [500, 3, []],
])(
  'a %i is asked for %i times in 4 s; only a final failure is reported',
  async (status, count, reports) => {
    vi.useFakeTimers()
    onTestFinished(() => void vi.useRealTimers())
    const reported = []
    vi.stubGlobal('reportError', (error) => reported.push(String(error)))
    const fetch = vi.fn(async () => new Response(null, { status }))
    follow('/', { fetch, onError: undefined })
    await vi.advanceTimersByTimeAsync(4000)
    expect(fetch).toHaveBeenCalledTimes(count)
    expect(reported).toEqual(reports.map((pattern) => expect.stringMatching(pattern)))
  },
)

test('an event of many lines keeps them all, and the id and name that came first', async () => {
  const lines = Array.from({ length: 5000 }, (_, index) => (index % 3 ? `${index}` : ''))
  const text = `id: 7\nevent: big\n${lines.map((line) => `data:${line}\n`).join('')}\ndata: x\n\n`
  const data = lines.join('\n')
  const options = { fetch: chunked(text, 9999), parse: String }
  const fits = follow('/', { ...options, maxEventSize: data.length })
  const over = follow('/', { ...options, maxEventSize: data.length - 1 })
  await flush()
  expect(fits.query.peek('k')).toEqual([
    ['big', '7', data],
    ['message', '7', 'x'],
  ])
  expect(over.errors).toEqual([expect.any(RangeError)])
})

test('an event of short lines takes about the memory of its characters', async () => {
  let stream
  const body = new ReadableStream({ start: (controller) => void (stream = controller) })
  const fetch = async () => new Response(body, { headers: { 'content-type': 'text/event-stream' } })
  const { query } = follow('/', { fetch, reduce: undefined, parse: (text) => text.length })
  await collectGarbage()
  const before = process.memoryUsage().heapUsed
  for (let count = 0; count < 30; count++) stream.enqueue(Buffer.from('data:\n'.repeat(10_000)))
  await collectGarbage()
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(3_000_000)
  stream.enqueue(Buffer.from('\n'))
  await flush()
  expect(query.peek('k')).toBe(299_999)
})
