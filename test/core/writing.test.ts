import { expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { consume, eventLog, isSettled, NOW, setup, throwing, useFakeClock } from './support.ts'

useFakeClock()

test.each([
  ['a plain value', 2],
  ["a synchronous function's result", (count) => count + 1],
])('%s is stored before mutate returns', async (_, value) => {
  const { query } = setup()
  query.hydrate('k', 1)
  const log = eventLog(query)
  const result = query.mutate('k', value)
  expect(query.peek('k')).toBe(2)
  expect(log).toEqual(['mutating:k', 'mutated:k'])
  expect(await result).toBe(2)
})

test.each(['mutate', 'hydrate'])('%s expires at once unless the call says otherwise', (method) => {
  const { query } = setup({ expiration: () => 9999 })
  void query[method]('a', 1)
  void query[method]('b', 50, { expiration: (item) => item })
  expect([+query.expiration('a'), +query.expiration('b')]).toEqual([NOW, NOW + 50])
})

test('writing never fetches, even for a key with a consumer', async () => {
  const { query, calls, answer } = setup()
  consume(query, 'k')
  await answer(0)
  query.hydrate('k', 1)
  await query.mutate('k', 2)
  await query.mutate('k', async () => 3)
  expect(calls).toHaveLength(1)
})

test('hydrate takes several keys', () => {
  const { query } = setup()
  const log = eventLog(query)
  query.hydrate(['a', 'b'], 1)
  expect([query.peek('a'), query.peek('b'), log]).toEqual([1, 1, ['hydrated:a', 'hydrated:b']])
})

test('a function gets the previous value and its expiry, or neither', async () => {
  const { query } = setup()
  const update = vi.fn(() => 'v')
  await query.mutate('k', update, { expiration: () => 5 })
  await query.mutate('k', update)
  expect(update.mock.calls).toEqual([
    [undefined, undefined],
    ['v', new Date(NOW + 5)],
  ])
})

test('functions on one key take turns, and other keys do not wait', async () => {
  const { query } = setup()
  const gate = deferred()
  void query.mutate('k', async () => [await gate.promise])
  const second = query.mutate('k', (list) => [...list, 'b'])
  void query.mutate('other', () => 1)
  expect([query.peek('k'), query.peek('other')]).toEqual([undefined, 1])
  gate.resolve('a')
  expect(await second).toEqual(['a', 'b'])
})

test('a long queue of functions loses no update', async () => {
  const { query } = setup()
  void query.mutate('k', async () => 0)
  const all = Array.from({ length: 3000 }, () => query.mutate('k', (count) => count + 1))
  expect(await all.at(-1)).toBe(3000)
})

test('a plain value does not wait for a function, and the last to settle wins', async () => {
  const { query } = setup()
  const gate = deferred()
  const slow = query.mutate('k', () => gate.promise)
  void query.mutate('k', 'plain')
  expect(query.peek('k')).toBe('plain')
  gate.resolve('slow')
  await slow
  expect(query.peek('k')).toBe('slow')
})

test.each([
  ['throws', (error) => throwing(error)],
  ['rejects', (error) => () => Promise.reject(error)],
  ['is a rejected promise', (error) => Promise.reject(error)],
])('a mutation that %s rejects, emits error and blocks nothing', async (_, make) => {
  const { query } = setup()
  const error = new Error('refused')
  query.hydrate('k', 1)
  const event = query.once('k', 'error')
  await expect(query.mutate('k', make(error))).rejects.toBe(error)
  expect((await event).detail).toBe(error)
  expect([query.peek('k'), query.cell('k').error.value]).toEqual([1, undefined])
  expect(await query.mutate('k', (count) => count + 1)).toBe(2)
})

test.each(['mutate', 'hydrate'])('%s supersedes a request in flight', async (method) => {
  const { query, calls, answer } = setup()
  const read = query.query('k')
  const log = eventLog(query)
  void query[method]('k', 'written')
  expect(calls[0].signal.aborted).toBe(true)
  expect(await read).toBe('written')
  await answer('late')
  expect(query.peek('k')).toBe('written')
  expect(log).toContain('aborted:k')
  expect(log).not.toContain('resolved:k')
})

test.each(['resolve', 'reject'])('revalidation waits for the last mutation to %s', async (how) => {
  const { query, calls } = setup()
  const gates = [deferred(), deferred()]
  query.hydrate('k', 'old')
  for (const { promise } of gates) query.mutate('k', promise).catch(() => {})
  expect(await query.query('k')).toBe('old')
  gates[0].resolve('first')
  await flush()
  expect(calls).toHaveLength(0)
  gates[1][how]('second')
  await flush()
  expect(calls).toHaveLength(1)
})

test('invalidate does not wait for a key with a pending mutation', async () => {
  const { query, calls, answer } = setup()
  consume(query, 'k')
  await answer('old')
  void query.mutate('k', deferred().promise)
  expect(await isSettled(query.invalidate('k'))).toBe(true)
  expect(calls).toHaveLength(1)
})

test('a request that a caller awaits starts in spite of a pending mutation', () => {
  const { query, calls } = setup()
  query.hydrate(['a', 'b'], 'old')
  for (const key of ['a', 'b', 'empty']) void query.mutate(key, deferred().promise)
  void query.query('a', { stale: false })
  void query.query('b', { fresh: true })
  void query.query('empty')
  expect(calls).toHaveLength(3)
})

test('the invalidate option applies on success only', async () => {
  const { query } = setup()
  const log = eventLog(query)
  await query.mutate('k', throwing(new Error('no')), { invalidate: 'list' }).catch(() => {})
  await query.mutate('k', 1, { invalidate: 'list' })
  expect(log).toEqual(['mutating:k', 'error:k', 'mutating:k', 'mutated:k', 'invalidated:list'])
})
