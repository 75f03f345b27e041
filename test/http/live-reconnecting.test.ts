import { createQuery } from 'cellquery'
import { live } from 'cellquery/http'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { api, eventually, watch } from './support.ts'

let page
const fire = (type) => page.dispatchEvent(new Event(type))
const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms)

beforeEach(() => {
  vi.stubGlobal('window', (page = new EventTarget()))
  return () => void vi.useRealTimers()
})

function follow(source, options, query = createQuery()) {
  const errors = []
  const stop = live(query, 'k', source, { onError: (error) => errors.push(error), ...options })
  onTestFinished(stop)
  return { query, errors, stop, unwatch: watch(query.cell('k').value) }
}

/** Follows streams that are answered by hand, on a fake clock. */
async function followByHand(options, query?) {
  vi.useFakeTimers()
  const calls = []
  const fetch = (_, { signal, headers }) =>
    new Promise((resolve) => {
      let stream
      const body = new ReadableStream({ start: (controller) => void (stream = controller) })
      const init = { headers: { 'content-type': 'text/event-stream' } }
      calls.push({
        signal,
        lastId: headers.get('last-event-id'),
        refuse: (status) => (resolve(new Response(null, { status })), pass()),
        send(text) {
          resolve(stream.opened ?? (stream.opened = new Response(body, init)))
          stream.enqueue(Buffer.from(text))
          return pass()
        },
      })
    })
  const following = follow('/events', { fetch, ...options }, query)
  await pass()
  return { ...following, calls }
}

test.each([
  ['invalidate(key)', (query) => query.invalidate('k')],
  ['invalidate()', (query) => query.invalidate()],
  ['invalidate({ prefix })', (query) => query.invalidate({ prefix: 'k' })],
  ['going online', () => fire('online')],
])('after a 401, %s connects with the new token', async (_, act) => {
  const { origin, requests } = await api(({ headers }, response) => {
    if (headers.authorization !== 'new') return [401, {}]
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n')
  })
  let authorization = 'old'
  const { query, errors } = follow(origin, { headers: () => ({ authorization }) })
  await eventually(() => errors.length).toBe(1)
  authorization = 'new'
  act(query)
  await eventually(() => query.peek('k')).toBe(1)
  expect(requests).toHaveLength(2)
})

test('an invalidation counts if it comes before the 401, but not if it is of another key', async () => {
  const { query, calls } = await followByHand()
  await query.invalidate('k')
  await calls[0].refuse(401)
  await calls[1].refuse(401)
  await query.invalidate({ prefix: 'other' })
  await pass(60_000)
  expect(calls).toHaveLength(2)
})

test('an onError that invalidates asks a refusing server less and less often', async () => {
  vi.useFakeTimers()
  vi.spyOn(Math, 'random').mockReturnValue(0)
  const query = createQuery()
  const start = Date.now()
  const times = []
  const fetch = async () => (times.push(Date.now() - start), new Response(null, { status: 401 }))
  follow('/', { fetch, onError: () => query.invalidate('k') }, query)
  await pass(8000)
  expect(times).toEqual([0, 0, 1000, 3000, 7000])
})

test('invalidate keeps a connection that is alive, and replaces one long silent', async () => {
  const query = createQuery()
  const { calls } = await followByHand({ onOpen: () => query.invalidate('k') }, query)
  await calls[0].send('id: 1\ndata: 1\n\n')
  await pass(60_000)
  await query.invalidate('k')
  expect(calls).toHaveLength(1)
  await pass(1)
  await query.invalidate('k')
  await pass()
  expect([calls[0].signal.aborted, calls[1].lastId]).toEqual([true, '1'])
})

test('going online replaces a connection that looks open', async () => {
  const { calls, errors } = await followByHand()
  await calls[0].send('id: 1\ndata: 1\n\n')
  fire('focus')
  fire('online')
  await pass()
  expect(calls.map(({ signal }) => signal.aborted)).toEqual([true, false])
  expect([calls[1].lastId, errors]).toEqual(['1', []])
})

test('idleTimeout counts from the last byte, and covers connecting', async () => {
  const { calls, errors, unwatch } = await followByHand({ idleTimeout: 5000 })
  await pass(4999)
  await calls[0].send(': still here\n')
  await pass(4999)
  expect(errors).toEqual([])
  await pass(1 + 1000)
  expect([calls.length, calls[0].signal.aborted]).toEqual([2, true])
  await pass(5000)
  expect(errors.map(({ name }) => name)).toEqual(['TimeoutError', 'TimeoutError'])
  unwatch()
  await pass()
  expect(vi.getTimerCount()).toBe(0)
})

test('pagehide closes the connection, and only pageshow opens it again', async () => {
  const { query, calls } = await followByHand({ idleTimeout: 5000 })
  fire('pageshow')
  await calls[0].send('id: 1\ndata: 1\n\n')
  fire('pagehide')
  fire('online')
  await pass(100_000)
  await query.invalidate()
  expect(calls.map(({ signal }) => signal.aborted)).toEqual([true])
  fire('pageshow')
  await pass()
  expect(calls[1].lastId).toBe('1')
})

test.each([
  ['a 204', ({ calls }) => calls[0].refuse(204)],
  ['stop()', ({ stop }) => stop()],
  ['the last watcher', ({ unwatch }) => unwatch()],
])('nothing reconnects what %s ended', async (_, end) => {
  const following = await followByHand({ idleTimeout: 5000 })
  await end(following)
  await pass(100_000)
  for (const type of ['pagehide', 'pageshow', 'online']) fire(type)
  await following.query.invalidate('k')
  await pass()
  expect(following.calls).toHaveLength(1)
})

test('a function is called anew on pageshow, going online and silence', async () => {
  vi.useFakeTimers()
  const signals = []
  async function* source({ signal }) {
    yield signals.push(signal)
    await new Promise(() => {})
  }
  const { query } = follow(source, { idleTimeout: 5000 })
  for (const type of ['pagehide', 'pageshow', 'online']) {
    await pass()
    fire(type)
  }
  await pass(6000)
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, true, false])
  expect(query.peek('k')).toBe(4)
})

test('refuses a bad idleTimeout', () => {
  expect(() => follow('/', { idleTimeout: '5s' })).toThrow('invalid idleTimeout: pass')
})
