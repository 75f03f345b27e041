import { expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { consume, eventLog, setup, unhandledRejections, useFakeClock } from './support.ts'

useFakeClock()

test('the signal aborts and the resolver goes at once', async () => {
  const { query, calls } = setup()
  void query.query('k')
  const event = query.once('k', 'aborted')
  query.abort('k', 'why')
  expect([calls[0].signal.reason, query.keys('resolvers')]).toEqual(['why', []])
  expect((await event).detail).toBe('why')
})

test("callers get the fetcher's own error if it comes before the next macrotask", async () => {
  const { query, fail } = setup()
  const read = query.query('k')
  query.abort('k', 'why')
  await fail(new Error('own'))
  vi.runAllTimers()
  await expect(read).rejects.toThrow('own')
})

test('otherwise they get the reason, even if the fetcher never settles', async () => {
  const { query } = setup()
  const reads = [query.query('a'), query.query('b')]
  query.abort('a', 'why')
  query.abort('b')
  vi.advanceTimersByTime(1)
  await expect(reads[0]).rejects.toBe('why')
  await expect(reads[1]).rejects.toMatchObject({ name: 'AbortError' })
})

test('an abort is not a failure', async () => {
  const unhandled = unhandledRejections()
  const { query, calls, fail } = setup({ retry: 3, removeOnError: true, stale: false })
  query.hydrate('k', 'old')
  void query.query('k')
  void query.query('k', { signal: new AbortController().signal })
  const log = eventLog(query)
  query.abort()
  await fail(calls[0].signal.reason)
  vi.runAllTimers()
  await flush()
  expect([log, unhandled, calls.length]).toEqual([['aborted:k'], [], 1])
  expect([query.peek('k'), query.cell('k').error.value]).toEqual(['old', undefined])
})

test('a late answer is dropped, and does not disturb the next request', async () => {
  const { query, answer } = setup()
  const first = query.query('k')
  query.abort('k', 'why')
  const second = query.query('k')
  await answer('late', 0)
  vi.runAllTimers()
  await expect(first).rejects.toBe('why')
  expect([query.keys(), query.keys('resolvers')]).toEqual([[], ['k']])
  await answer('new', 1)
  expect(await second).toBe('new')
})

test("a caller's signal rejects that caller, and the last to leave aborts the request", async () => {
  const { query, calls } = setup()
  const controllers = [new AbortController(), new AbortController()]
  const reads = controllers.map(({ signal }) => query.query('k', { signal }))
  controllers[0].abort('first')
  await expect(reads[0]).rejects.toBe('first')
  expect(calls[0].signal.aborted).toBe(false)
  controllers[1].abort('second')
  await expect(reads[1]).rejects.toBe('second')
  expect(calls[0].signal.reason).toBe('second')
})

test.each([
  ['a caller with no signal', (query) => query.query('k')],
  ['a caller that replaced the request', (query) => query.query('k', { fresh: true })],
  ['a consumer', (query) => consume(query, 'k')],
])('the request goes on for %s', async (_, wait) => {
  const { query, answer } = setup()
  const controller = new AbortController()
  void query.query('k', { signal: controller.signal })
  wait(query)
  controller.abort()
  await answer('v')
  expect(query.peek('k')).toBe('v')
})

test('a signal that has already aborted rejects without a request', async () => {
  const { query, calls } = setup()
  await expect(query.query('k', { signal: AbortSignal.abort('why') })).rejects.toBe('why')
  expect(calls).toEqual([])
})

test('a signal has no effect once its caller is served', async () => {
  const { query, calls } = setup()
  const controller = new AbortController()
  query.hydrate('k', 'old')
  expect(await query.query('k', { signal: controller.signal })).toBe('old')
  controller.abort()
  expect(calls[0].signal.aborted).toBe(false)
})

test('a cancelled prefetch that nobody awaits is no unhandled rejection', async () => {
  const unhandled = unhandledRejections()
  const { query } = setup()
  const controller = new AbortController()
  void query.query('a', { signal: controller.signal })
  controller.abort()
  void query.query('b', { signal: controller.signal })
  vi.runAllTimers()
  await flush()
  expect(unhandled).toEqual([])
})
