import { expect, test, vi } from 'vitest'
import { consume, eventLog, forever, isSettled, setup, watch } from './support.ts'

test('a value is expired but kept, and a passive watcher causes no fetch', async () => {
  const { query, calls } = setup()
  query.hydrate('k', 'old', forever)
  const { seen } = watch(query.cell('k').isExpired)
  const log = eventLog(query)
  await query.invalidate('k')
  expect([query.peek('k'), seen, log, calls]).toEqual(['old', [false, true], ['invalidated:k'], []])
  expect(await query.query('k')).toBe('old')
  expect(calls).toHaveLength(1)
})

test.each(['answer', 'fail'])('it waits for a consumer’s refetch to %s', async (how) => {
  const harness = setup()
  harness.query.hydrate('k', 'old', forever)
  consume(harness.query, 'k')
  const done = harness.query.invalidate()
  expect(await isSettled(done)).toBe(false)
  await harness[how]('result')
  expect(await done).toBeUndefined()
})

test("the refetch has the consumer's options", async () => {
  const { query } = setup()
  const fetcher = vi.fn(() => 'own')
  query.hydrate('k', 'old', forever)
  consume(query, 'k', { fetcher })
  await query.invalidate('k')
  expect(query.peek('k')).toBe('own')
})

test('a request in flight is replaced, even a first load with no consumer', async () => {
  const { query, calls, answer } = setup()
  const read = query.query('k')
  void query.invalidate({ prefix: 'k' })
  expect(calls.map(({ signal }) => signal.aborted)).toEqual([true, false])
  await answer('before', 0)
  await answer('after', 1)
  expect(await read).toBe('after')
})
