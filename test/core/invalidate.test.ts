import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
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

/** Invalidates `count` times, each in a task of its own. */
async function invalidateApart(query, count) {
  const results = []
  for (let round = 0; round < count; round++) {
    results.push(query.invalidate('k'))
    await flush()
  }
  return results
}

test('invalidations made together cost one request', async () => {
  const { query, calls, answer } = setup(forever)
  query.hydrate('k', 'old', forever)
  consume(query, 'k', { tags: ['t'] })
  const done = [query.invalidate('k'), query.invalidate({ tags: ['t'] }), query.invalidate()]
  await answer('new')
  await Promise.all(done)
  expect([calls.length, query.peek('k'), query.cell('k').isExpired.value]).toEqual([
    1,
    'new',
    false,
  ])
})

test('a fetcher that answers without a promise is asked again by each of them', async () => {
  let source = 0
  const { query } = setup({ fetcher: () => source })
  consume(query, 'k')
  await Promise.all([1, 2, 3].map((next) => ((source = next), query.invalidate('k'))))
  expect(query.peek('k')).toBe(3)
})

test('invalidations that come faster than answers do not keep the data away', async () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  let version = 0
  const fetcher = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 100, version)))
  const { query } = setup({ fetcher, ...forever })
  const { seen } = consume(query, 'k')
  while (version < 25) {
    await vi.advanceTimersByTimeAsync(60)
    version++
    void query.invalidate('k')
  }
  expect(seen.length).toBeGreaterThan(12)
  await vi.advanceTimersByTimeAsync(200)
  expect([seen.at(-1), query.cell('k').isExpired.value]).toEqual([25, false])
  expect(fetcher.mock.calls.length).toBeLessThan(19)
})

test('an answer that was invalidated on its way shows as expired, and later callers wait for the next', async () => {
  const { query, calls, answer } = setup(forever)
  const before = query.query('k')
  const [, done] = await invalidateApart(query, 2)
  const after = query.query('k')
  expect(calls).toHaveLength(2)
  await answer('outdated')
  expect([await before, query.cell('k').isExpired.value]).toEqual(['outdated', true])
  expect([await isSettled(done), await isSettled(after)]).toEqual([false, false])
  await answer('current')
  expect([await after, await done, calls.length]).toEqual(['current', undefined, 3])
})

test.each([
  ['a write', (query) => query.hydrate('k', 'written'), 'fulfilled'],
  ['abort', (query) => query.abort('k'), 'rejected'],
  ['clear', (query) => query.clear(), 'rejected'],
])('%s ends the wait for the request that was to follow', async (_, end, status) => {
  const { query, calls } = setup()
  void query.query('k')
  await invalidateApart(query, 2)
  const after = query.query('k')
  end(query)
  expect([(await Promise.allSettled([after]))[0].status, calls.length]).toEqual([status, 2])
})

test('a request that hangs is replaced in the end, and a slow one still gets to finish', async () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  let requests = 0
  const slowly = () => new Promise((resolve) => setTimeout(resolve, 25_000, 'arrived'))
  const { query } = setup({ fetcher: () => (++requests <= 2 ? new Promise(() => {}) : slowly()) })
  const { seen } = consume(query, 'k')
  for (let second = 0; second < 60; second++) {
    void query.invalidate('k')
    await vi.advanceTimersByTimeAsync(1000)
  }
  expect([seen.at(-1), requests]).toEqual(['arrived', 5])
})

test.each([
  ['while it waits its turn', () => {}],
  ['after a fresh call took over', (_, query, signal) => query.query('k', { fresh: true, signal })],
  ['once its own request has begun', (answer) => answer('outdated')],
])('the last caller can abort a request that was invalidated, %s', async (_, meanwhile) => {
  const { query, calls, answer } = setup({ stale: false })
  const controller = new AbortController()
  const { signal } = controller
  void query.query('k', { signal })
  await invalidateApart(query, 2)
  const late = query.query('k', { signal })
  void meanwhile(answer, query, signal)
  await flush()
  controller.abort('left')
  await expect(late).rejects.toBe('left')
  expect([calls.at(-1).signal.aborted, query.cell('k').isRefetching.value]).toEqual([true, false])
})

describe('the tags of a reader count, whoever loaded the value', () => {
  const forms = [[['t']], [(value) => [value]]]

  test.each(forms)('for a consumer with %s', async (tags) => {
    const { query, calls, answer } = setup(forever)
    void query.query('k')
    await answer('t')
    consume(query, 'k', { tags })
    void query.invalidate({ tags: ['t'] })
    expect(calls).toHaveLength(2)
  })

  test.each(forms)('for a call with %s that joins a request with others', async (tags) => {
    const { query, answer } = setup(forever)
    void query.query('k', { tags: ['first'] })
    void query.query('k', { tags })
    await answer('t')
    await query.invalidate({ tags: ['t'] })
    expect(query.cell('k').isExpired.value).toBe(true)
  })

  test.each([
    ['a write with other tags', (query) => query.hydrate('k', 2, { tags: ['other'] })],
    ['forget', (query) => query.forget('k')],
  ])('for each of two consumers, after %s', async (_, change) => {
    const { query, calls, answer } = setup(forever)
    consume(query, 'k', { tags: ['a'] })
    consume(query, 'k', { tags: ['b'] })
    await answer(1)
    for (const tag of ['a', 'b']) {
      change(query)
      void query.invalidate({ tags: [tag] })
      await answer(3)
    }
    expect(calls).toHaveLength(3)
  })
})
