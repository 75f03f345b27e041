import { readFileSync } from 'node:fs'
import { createQuery } from 'cellquery'
import { dehydrate, rehydrate, serialize } from 'cellquery/ssr'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { deferred, flush, manualFetcher } from '../support/async.ts'

const wait = (ms) => vi.advanceTimersByTime(ms)

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

/** A state that was made while a server was loading `k`. */
function loading(options?) {
  const { fetcher, calls } = manualFetcher()
  const server = createQuery({ fetcher, tags: ['t'], expiration: () => 60_000 })
  server.query('k').catch(() => {})
  return {
    server,
    state: dehydrate(server, { pending: true, ...options }),
    answer: (value) => (calls[0].resolve(value), flush()),
    fail: (error = new Error('down')) => (calls[0].reject(error), flush()),
  }
}

function browser(state?) {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher })
  if (state) rehydrate(query, state)
  return { query, calls }
}

const settled = async (state) => ({
  ...state,
  pending: await Promise.all(
    state.pending.map(async (request) => ({ ...request, promise: await request.promise })),
  ),
})

test("a read waits for the server's answer, which keeps its expiry", async () => {
  const { state, answer } = loading()
  const { query, calls } = browser(state)
  const read = query.query('k')
  wait(500)
  await answer('server')
  expect([await read, calls, +query.expiration('k')]).toEqual(['server', [], Date.now() + 60_000])
})

test('the answer is stored even if nobody has asked for it', async () => {
  const { state, answer } = loading()
  const { query } = browser(state)
  await answer('server')
  expect(query.peek('k')).toBe('server')
})

test('other keys and fresh reads do not wait', () => {
  const { query, calls } = browser(loading().state)
  void query.query('other')
  void query.query('k', { fresh: true })
  expect(calls.map(({ key }) => key)).toEqual(['other', 'k'])
})

test('an expired value shows, and its revalidation waits too', async () => {
  const { query, calls } = browser()
  query.hydrate('k', 'local')
  wait(1000)
  const { state, answer } = loading()
  rehydrate(query, state)
  expect(await query.query('k')).toBe('local')
  await answer('server')
  expect([query.peek('k'), query.cell('k').isRefetching.value, calls]).toEqual([
    'server',
    false,
    [],
  ])
})

test('a failure is fetched again, and nothing of its error travels', async () => {
  const { state, fail } = loading()
  const { query, calls } = browser(state)
  const read = query.query('k')
  await fail(new Error('secret'))
  expect((await state.pending[0].promise).entries).toEqual([])
  expect(JSON.stringify(await settled(state))).not.toContain('secret')
  calls[0].resolve('browser')
  expect(await read).toBe('browser')
})

test("a failure does not pass off the server's expired value as an answer", async () => {
  const { fetcher, calls: serverCalls } = manualFetcher()
  const server = createQuery({ fetcher })
  server.hydrate('k', 'expired')
  void server.query('k')
  const { query, calls } = browser(dehydrate(server, { pending: true }))
  void query.query('k')
  serverCalls[0].reject(new Error('down'))
  await flush()
  expect(calls).toHaveLength(1)
})

test.each([
  ['a broken connection', (promise) => promise.reject(new Error('closed'))],
  ['an answer of a later version', (promise) => promise.resolve({ version: 2 })],
])('after %s, the key is fetched', async (_, end) => {
  vi.spyOn(console, 'error').mockImplementation(() => {})
  const { state } = loading()
  const transport = deferred()
  const pending = [{ ...state.pending[0], promise: transport.promise }]
  const { query, calls } = browser({ ...state, pending })
  void query.query('k')
  expect(calls).toHaveLength(0)
  end(transport)
  await flush()
  expect(calls).toHaveLength(1)
})

test('filter keeps both the key and its value on the server', async () => {
  const { state, answer } = loading({ filter: (_, value) => value !== 'private' })
  await answer('private')
  expect(JSON.stringify(await settled(state))).not.toMatch(/private|"k"/)
})

test('a write made while the server was loading stays', async () => {
  const { state, answer } = loading()
  const { query } = browser(state)
  wait(100)
  await query.mutate('k', 'local')
  wait(100)
  await answer('server')
  expect(query.peek('k')).toBe('local')
})

test.each([false, true])('of two loads the later one wins (it ends first: %s)', async (crossed) => {
  const first = loading()
  wait(100)
  const second = loading()
  const { query } = browser(first.state)
  rehydrate(query, second.state)
  for (const load of crossed ? [second, first] : [first, second]) {
    wait(100)
    await load.answer(load === first ? 'first' : 'second')
  }
  expect(query.peek('k')).toBe('second')
})

test('a later state frees a read whose own promise never settles', async () => {
  const { query } = browser(loading().state)
  const read = query.query('k')
  const { state, answer } = loading()
  rehydrate(query, state)
  await answer('server')
  expect(await read).toBe('server')
})

test('invalidating a tag applies to an answer on its way', async () => {
  const { state, answer } = loading()
  const { query, calls } = browser(state)
  void query.query('k')
  void query.invalidate({ tags: ['t'] })
  await answer('server')
  expect([query.cell('k').isExpired.value, calls.length]).toEqual([true, 1])
})

test.each(['forget', 'clear'])('after %s, the answer is not stored', async (method) => {
  const { state, answer } = loading()
  const { query } = browser(state)
  await query[method]()
  await answer('server')
  expect(query.peek('k')).toBeUndefined()
})

test('after clear, a read does not wait', async () => {
  const { query, calls } = browser(loading().state)
  await query.clear()
  void query.query('k')
  expect(calls).toHaveLength(1)
})

test('text cannot carry it, and says so', () => {
  const { state, server } = loading()
  expect(() => serialize(state)).toThrow(/without pending: true/)
  expect(() => browser(JSON.parse(JSON.stringify(state)))).toThrow(/JSON loses them/)
  expect(() => dehydrate(server, { pending: 'yes' })).toThrow(TypeError)
  expect(dehydrate(server)).not.toHaveProperty('pending')
})

// The fixture holds each promise's result in the place of the promise.
const fixture = JSON.parse(
  readFileSync(new URL('fixtures/state-pending-v1.json', import.meta.url), 'utf8'),
)

test('version 1 is read', async () => {
  vi.setSystemTime(fixture.time + 400)
  const pending = fixture.pending.map((sent) => ({
    ...sent,
    promise: Promise.resolve(sent.promise),
  }))
  const { query, calls } = browser({ ...fixture, pending })
  const read = query.query('/api/report')
  expect([await read, query.peek('/api/user'), calls]).toEqual([{ total: 3 }, 'Ada', []])
})

test('version 1 is written', async () => {
  vi.setSystemTime(1_700_000_000_000)
  const server = createQuery()
  server.hydrate('/api/user', 'Ada', { expiration: () => 2000 })
  wait(500)
  void server.query('/api/report', { fetcher: () => ({ total: 3 }), tags: ['reports'] })
  const state = dehydrate(server, { pending: true })
  wait(300)
  expect(await settled(state)).toEqual(fixture)
})
