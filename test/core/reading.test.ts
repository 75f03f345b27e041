import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { forever, NOW, setup, throwing, unhandledRejections, useFakeClock } from './support.ts'

useFakeClock()

test('the fetcher is called at once, and callers that join share one promise', async () => {
  const { query, calls, answer } = setup()
  const first = query.query('k')
  expect(calls).toMatchObject([{ key: 'k', signal: expect.any(AbortSignal) }])
  expect(query.query('k')).toBe(first)
  await answer('v')
  expect(await first).toBe('v')
  expect(query.query('k')).toBe(first)
  expect(calls).toHaveLength(1)
})

test('repeated reads of a written value share one promise', () => {
  const { query } = setup()
  query.hydrate('k', 1, forever)
  expect(query.query('k')).toBe(query.query('k'))
})

test('a value is fresh for 2 seconds, then served while one request revalidates it', async () => {
  const { query, calls, answer } = setup()
  void query.query('k')
  await answer('old')
  expect(query.expiration('k')).toEqual(new Date(NOW + 2000))
  vi.advanceTimersByTime(1999)
  await query.query('k')
  expect(calls).toHaveLength(1)
  vi.advanceTimersByTime(1)
  expect([await query.query('k'), await query.query('k')]).toEqual(['old', 'old'])
  expect(calls).toHaveLength(2)
  await answer('new')
  expect(await query.query('k')).toBe('new')
})

test.each([
  ['plain', () => 'new'],
  ['async', async () => 'new'],
])('with an instant %s fetcher, the read after a stale one is new', async (_, fetcher) => {
  const query = createQuery({ fetcher })
  query.hydrate('k', 'old')
  expect(await query.query('k')).toBe('old')
  expect(await query.query('k')).toBe('new')
})

test('an answer is stored in the first microtask after it settles', async () => {
  const gate = deferred()
  const query = createQuery({ fetcher: () => gate.promise })
  void query.query('k')
  gate.resolve('v')
  await Promise.resolve()
  expect(query.peek('k')).toBe('v')
})

test('a failed revalidation rejects no one and keeps the value', async () => {
  const unhandled = unhandledRejections()
  const { query, fail } = setup()
  query.hydrate('k', 'old')
  const read = query.query('k')
  await fail(new Error('down'))
  expect([await read, query.peek('k'), unhandled]).toEqual(['old', 'old', []])
})

test('stale: false waits, and joins a revalidation in flight', async () => {
  const { query, calls, answer } = setup()
  query.hydrate('k', 'old')
  void query.query('k')
  const strict = query.query('k', { stale: false })
  await answer('new')
  expect(await strict).toBe('new')
  expect(calls).toHaveLength(1)
})

test('fresh replaces the request in flight, whose callers get the new result', async () => {
  const { query, calls, answer } = setup()
  const readers = [query.query('k'), query.query('k', { fresh: true })]
  expect(calls.map(({ signal }) => signal.aborted)).toEqual([true, false])
  await answer('late', 0)
  expect(query.peek('k')).toBeUndefined()
  await answer('new', 1)
  expect(await Promise.all(readers)).toEqual(['new', 'new'])
})

test('fresh ignores a fresh value, and the rejection of the request it replaced', async () => {
  const { query, answer, fail } = setup()
  query.hydrate('k', 'cached', forever)
  const first = query.query('k', { fresh: true })
  void query.query('k', { fresh: true })
  await fail(new Error('aborted'), 0)
  await answer('new')
  expect(await first).toBe('new')
})

test('a fetcher that throws rejects the caller, and the next read tries again', async () => {
  const error = new Error('down')
  const query = createQuery()
  await expect(query.query('k', { fetcher: throwing(error) })).rejects.toBe(error)
  expect(await query.query('k', { fetcher: () => 1 })).toBe(1)
})

test('removeOnError drops the value', async () => {
  const { query, fail } = setup({ removeOnError: true })
  query.hydrate('k', 'old')
  void query.query('k')
  await fail(new Error('down'))
  expect(query.keys()).toEqual([])
})

test.each([undefined, null, false, 0, '', Number.NaN, Math.abs])('%s is cached', async (value) => {
  const fetcher = vi.fn(() => value)
  const query = createQuery({ fetcher })
  await query.query('k')
  expect(await query.query('k')).toBe(value)
  expect(fetcher).toHaveBeenCalledOnce()
  expect(query.keys()).toEqual(['k'])
})

test.each(['', '__proto__', 'constructor', 'a:b', '\n😀'])('%j is a key', async (key) => {
  const query = createQuery({ fetcher: (asked) => [asked] })
  const event = query.once(key, 'resolved')
  expect(await query.query(key)).toEqual([key])
  expect((await event).detail).toEqual([key])
  await query.forget(key)
  expect(query.keys()).toEqual([])
})

test('snapshot, peek and expiration never fetch, and show expired values', async () => {
  const { query, calls } = setup()
  const look = async (key) => [await query.snapshot(key), query.peek(key), query.expiration(key)]
  query.hydrate('k', 1)
  expect(await look('k')).toEqual([1, 1, new Date(NOW)])
  expect(await look('none')).toEqual([undefined, undefined, undefined])
  expect(calls).toEqual([])
})

test('snapshot does not wait for a request in flight', async () => {
  const { query } = setup()
  void query.query('k')
  expect(await query.snapshot('k')).toBeUndefined()
})

test('peek is untracked', () => {
  const { query } = setup()
  const run = vi.fn(() => void query.peek('k'))
  effect(run)
  query.hydrate('k', 1)
  expect(run).toHaveBeenCalledOnce()
})

test('keys lists values or requests', () => {
  const { query } = setup()
  query.hydrate('value', 1)
  void query.query('loading')
  query.cell('only viewed')
  expect(query.keys()).toEqual(['value'])
  expect(query.keys('items')).toEqual(['value'])
  expect(query.keys('resolvers')).toEqual(['loading'])
})

test('instances share nothing, and methods work when destructured', async () => {
  const { query, mutate, peek } = createQuery({ fetcher: () => 1 })
  await query('k')
  await mutate('k', (count) => count + 1)
  expect([peek('k'), createQuery().peek('k')]).toEqual([2, undefined])
})
