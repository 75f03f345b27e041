import { expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { eventLog, forever, setup, useFakeClock, watch } from './support.ts'

useFakeClock()

/** Lets time pass, then uses the cache. Returns the other keys that are left. */
function after(query, ms) {
  vi.advanceTimersByTime(ms)
  query.hydrate('activity', 1)
  return query.keys().filter((key) => key !== 'activity')
}

test('an idle entry goes 5 minutes after its expiry, with no timer and no forgotten', () => {
  const { query } = setup()
  query.hydrate('k', 1, { expiration: () => 1000 })
  const log = eventLog(query)
  expect(vi.getTimerCount()).toBe(0)
  expect(after(query, 300_999)).toEqual(['k'])
  expect(after(query, 1)).toEqual([])
  expect(log.filter((name) => name.endsWith(':k'))).toEqual(['evicted:k'])
})

test.each(['peek', 'snapshot'])('a %s puts eviction off', (method) => {
  const { query } = setup({ gcTime: 100 })
  query.hydrate('k', 1)
  vi.advanceTimersByTime(60)
  void query[method]('k')
  expect([after(query, 99), after(query, 1)]).toEqual([['k'], []])
})

test('fresh reads count as activity', async () => {
  const { query } = setup({ gcTime: 100 })
  query.hydrate('old', 1)
  query.hydrate('hot', 1, forever)
  vi.advanceTimersByTime(100)
  await query.query('hot')
  expect(query.keys()).toEqual(['hot'])
})

test('a value that never expires stays until it is invalidated', async () => {
  const { query } = setup({ gcTime: 100 })
  query.hydrate('k', 1, forever)
  expect(after(query, 1e9)).toEqual(['k'])
  await query.invalidate('k')
  expect(after(query, 100)).toEqual([])
})

test('beyond maxEntries the least recently used go', async () => {
  const { query } = setup({ maxEntries: 3 })
  query.hydrate(['a', 'b', 'c'], 1, forever)
  await query.query('a')
  query.hydrate('d', 1)
  expect(query.keys()).toEqual(['a', 'c', 'd'])
  query.configure({ maxEntries: 1 })
  expect(query.keys()).toEqual(['d'])
})

test.each([{ gcTime: 0 }, { maxEntries: 1 }])('under %j only idle entries go', async (limits) => {
  const { query, answer } = setup()
  const gate = deferred()
  query.hydrate(['watched', 'loading', 'mutating', 'idle'], 1)
  const { stop } = watch(query.cell('watched').value)
  void query.query('loading')
  void query.mutate('mutating', gate.promise)
  query.configure(limits)
  expect(after(query, 1e6)).toEqual(['watched', 'loading', 'mutating'])
  stop()
  gate.resolve(2)
  await answer(2)
  expect(after(query, 1e6)).toEqual([])
})

test('a caller gets its answer under the tightest limits', async () => {
  const { query } = setup({ gcTime: 0, maxEntries: 0, fetcher: (key) => key })
  expect(await Promise.all(['a', 'b'].map((key) => query.query(key)))).toEqual(['a', 'b'])
})

test('errors are evicted too, and an evicted key loses its tags', async () => {
  const { query, fail } = setup({ gcTime: 100 })
  query.hydrate('tagged', 1, { tags: ['t'] })
  void query.query('failed')
  await fail(new Error('down'))
  after(query, 100)
  expect(query.cell('failed').error.value).toBeUndefined()
  query.hydrate('tagged', 2)
  await query.forget({ tags: ['t'] })
  expect(query.peek('tagged')).toBe(2)
})

test('an injected cache is never evicted from, but the one that caches() made is', async () => {
  const injected = setup({ itemsCache: new Map(), gcTime: 0, maxEntries: 1 }).query
  const own = setup({ maxEntries: 1 }).query
  own.caches()
  for (const query of [injected, own]) query.hydrate(['a', 'b'], 1)
  await flush()
  expect([after(injected, 1e9), after(own, 0)]).toEqual([['a', 'b'], []])
})

test('a new maxEntries applies at once to entries used in the same millisecond', () => {
  const { query } = setup()
  query.hydrate(['a', 'b', 'c'], 1)
  query.peek('a')
  query.configure({ maxEntries: 1 })
  expect(query.keys()).toEqual(['a'])
})

test('configure does not go through the cache each time', () => {
  const itemsCache = new Map()
  const { query } = setup({ itemsCache })
  for (let index = 0; index < 5000; index++) query.hydrate(`k${index}`, 1)
  const keys = vi.spyOn(itemsCache, 'keys')
  for (let index = 0; index < 100; index++) query.configure({ retry: index })
  expect(keys.mock.calls.length).toBeLessThan(2)
})
