// Failures that are common in caches of this kind. See also tabs.test.ts, for uncloneable values.
import { expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { consume, forever, NOW, setup, useFakeClock, watch } from './support.ts'

useFakeClock()

function tick(query, box) {
  const gate = deferred()
  const optimistic = (boxes) => ({ ...boxes, [box]: true })
  const save = (boxes) => gate.promise.then(() => optimistic(boxes))
  query.mutate('boxes', save, { optimistic, invalidate: 'boxes' }).catch(() => {})
  return gate
}

test.each(['during', 'after'])('a refetch that lands %s later ticks unticks none', async (when) => {
  const { query, calls, answer } = setup()
  query.hydrate('boxes', {}, forever)
  const { seen } = consume(query, 'boxes')
  tick(query, 'a').resolve()
  await flush()
  const gates = [tick(query, 'b'), tick(query, 'c')]
  if (when === 'during') await answer({ a: true }, 0)
  for (const gate of gates) {
    gate.resolve()
    await flush()
  }
  await answer({ a: true }, 0)
  await answer({ a: true, b: true, c: true }, 1)
  const ticked = seen.map((boxes) => Object.keys(boxes).join(''))
  expect(ticked).toEqual(ticked.toSorted())
  expect([ticked.at(-1), calls.length]).toEqual(['abc', 2])
})

test('when two optimistic writes both fail, neither guess stays', async () => {
  const { query } = setup()
  const original = {}
  query.hydrate('boxes', original)
  for (const gate of [tick(query, 'a'), tick(query, 'b')]) {
    gate.reject(new Error('refused'))
    await flush()
  }
  expect(query.peek('boxes')).toBe(original)
})

test('no flag sticks after a write that overlaps a fetch which never settles', async () => {
  const { query } = setup()
  const { isRefetching, isMutating } = query.cell('k')
  void query.query('k')
  await query.mutate('k', async () => 1)
  expect([isRefetching.value, isMutating.value]).toEqual([false, false])
})

test('the last consumer leaving does not reject a loader on the same request', async () => {
  const { query, answer } = setup()
  const { stop } = consume(query, 'k')
  const loader = query.query('k')
  stop()
  await vi.runAllTimersAsync()
  await answer('v')
  expect(await loader).toBe('v')
})

test('ten consumers of a failing key do not multiply the retries', async () => {
  const { query } = setup({ retry: 2 })
  const fetcher = vi.fn(() => Promise.reject(new Error('down')))
  for (let count = 0; count < 10; count++) consume(query, 'k', { fetcher })
  await vi.runAllTimersAsync()
  expect(fetcher).toHaveBeenCalledTimes(3)
})

test('a value that expired while the computer slept is not fresh on waking', async () => {
  const { query, calls } = setup()
  const hour = 3_600_000
  query.hydrate(['read', 'watched'], 1, { expiration: () => hour })
  const { seen } = watch(query.cell('watched').isExpired)
  // The wall clock jumps, and timers do not.
  vi.setSystemTime(NOW + 8 * hour)
  await query.query('read')
  expect(calls).toHaveLength(1)
  vi.advanceTimersByTime(60_000)
  expect(seen).toEqual([false, true])
})
