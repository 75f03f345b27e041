import { effect, signal } from '@preact/signals-core'
import { expect, onTestFinished, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { consume, forever, NOW, setup, useFakeClock, watch } from './support.ts'

useFakeClock()

const plain = (value, ms = 1000) => ({
  item: Promise.resolve(value),
  expiresAt: new Date(NOW + ms),
})

function prefilled(entries = {}) {
  const itemsCache = new Map(Object.entries(entries))
  return { itemsCache, ...setup({ itemsCache }) }
}

test('caches() gives the injected objects, which hold plain entries', async () => {
  const [itemsCache, resolversCache] = [new Map(), new Map()]
  const { query, calls, answer } = setup({ itemsCache, resolversCache })
  expect(query.caches().items).toBe(itemsCache)
  expect(query.caches().resolvers).toBe(resolversCache)
  const read = query.query('k')
  expect(resolversCache.get('k').item).toBe(read)
  expect(resolversCache.get('k').controller.signal).toBe(calls[0].signal)
  await answer('v')
  expect(itemsCache.get('k')).toEqual({ item: read, expiresAt: new Date(NOW + 2000) })
  expect(resolversCache.size).toBe(0)
})

test('without injection, caches() shows what is there and takes direct writes', async () => {
  const { query } = setup()
  query.hydrate('a', 1)
  void query.query('loading')
  const { items, resolvers } = query.caches()
  expect([await items.get('a').item, [...resolvers.keys()]]).toEqual([1, ['loading']])
  items.set('b', plain(2))
  expect(await query.query('b')).toBe(2)
})

test('pre-filled entries are served, and revalidated when expired', async () => {
  const { query, calls } = prefilled({ fresh: plain(1), expired: plain(2, -1) })
  expect(query.keys()).toEqual(['fresh', 'expired'])
  expect(query.expiration('fresh')).toEqual(new Date(NOW + 1000))
  expect([await query.query('fresh'), await query.query('expired')]).toEqual([1, 2])
  expect(calls.map(({ key }) => key)).toEqual(['expired'])
})

test('peek and cells see a direct write once it has been read and has settled', async () => {
  const { query, itemsCache } = prefilled()
  query.hydrate('k', 'ours', forever)
  const { seen } = watch(query.cell('k').value)
  itemsCache.set('k', plain('theirs'))
  expect(await query.snapshot('k')).toBe('theirs')
  expect([query.peek('k'), seen]).toEqual(['theirs', ['ours', 'theirs']])
})

test('a change of expiresAt alone is honoured', async () => {
  const { query, itemsCache, calls } = prefilled()
  query.hydrate('k', 1, forever)
  itemsCache.set('k', { ...itemsCache.get('k'), expiresAt: new Date(0) })
  await query.query('k')
  expect(calls).toHaveLength(1)
})

test('when the cache evicts, reads miss and consumers keep their value', async () => {
  const { query, itemsCache, answer } = prefilled()
  query.hydrate('k', 'old', forever)
  const { seen } = consume(query, 'k')
  itemsCache.delete('k')
  expect(await query.snapshot('k')).toBeUndefined()
  const read = query.query('k')
  await answer('new')
  expect([await read, seen]).toEqual(['new', ['old', 'new']])
})

test('a slow entry does not replace a write, nor feed a function in its place', async () => {
  const gate = deferred()
  const { query } = prefilled({ k: { ...plain(), item: gate.promise } })
  const result = query.mutate('k', (previous) => `${previous}!`)
  query.hydrate('k', 'written')
  gate.resolve('slow')
  expect(await result).toBe('written!')
})

test('mutate, invalidate and forget work on entries that were never read', async () => {
  const { query, itemsCache } = prefilled({ a: plain(1), b: plain(2), c: plain(3) })
  expect(await query.mutate('a', (count) => count + 10)).toBe(11)
  await query.invalidate(/b/)
  expect([await query.snapshot('b'), +itemsCache.get('b').expiresAt]).toEqual([2, NOW])
  const details = []
  query.subscribe('c', 'forgotten', ({ detail }) => details.push(detail))
  await query.forget({ prefix: 'c' })
  expect([details, itemsCache.has('c')]).toEqual([[3], false])
})

test('a cache that gives a new copy on each read notifies no one again', async () => {
  const texts = new Map()
  const itemsCache = {
    get: (key) => (texts.has(key) ? plain(JSON.parse(texts.get(key))) : undefined),
    set: () => {},
    delete: (key) => texts.delete(key),
    keys: () => texts.keys(),
  }
  texts.set('k', '{"id":1}')
  const { query } = setup({ itemsCache })
  const { seen } = watch(query.cell('k').value)
  for (let read = 0; read < 3; read++) expect(await query.query('k')).toEqual({ id: 1 })
  expect(seen).toEqual([undefined, { id: 1 }])
})

test('swapping the cache updates the cells', async () => {
  const { query } = setup()
  query.hydrate(['kept', 'gone'], 'old')
  const cells = [query.cell('kept'), query.cell('gone')]
  query.configure({ itemsCache: new Map([['kept', plain('new')]]) })
  await flush()
  expect(cells.map(({ value }) => value.value)).toEqual(['new', undefined])
})

test('aborting the controller in the resolvers cache is an abort', async () => {
  const resolversCache = new Map()
  const { query, calls, fail } = setup({ resolversCache, retry: 1 })
  const read = query.query('k')
  await fail(new Error('down'))
  resolversCache.get('k').controller.abort('why')
  expect(resolversCache.size).toBe(0)
  vi.runAllTimers()
  await expect(read).rejects.toBe('why')
  expect(calls).toHaveLength(1)
})

test('an effect that peeks does not follow the signals that a cache reads', () => {
  const version = signal(0)
  const itemsCache = Object.assign(new Map(), { get: () => (version.value, undefined) })
  const { query } = setup({ itemsCache })
  query.hydrate('known', 1)
  const run = vi.fn(() => void ['known', 'unknown'].map(query.peek))
  onTestFinished(effect(run))
  version.value++
  expect(run).toHaveBeenCalledOnce()
})

test("clear stops a function that waits for the cache's promise", async () => {
  const { promise, resolve } = deferred()
  const { query } = setup({
    itemsCache: new Map([['k', { item: promise, expiresAt: new Date() }]]),
  })
  const update = vi.fn()
  const mutation = query.mutate('k', update)
  await query.clear()
  resolve(1)
  await expect(mutation).rejects.toMatchObject({ name: 'AbortError' })
  expect(update).not.toHaveBeenCalled()
})
