import { defineMutation } from 'cellquery'
import { activity, createMutation } from 'cellquery/signals'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { consume, forever, setup, watch } from '../core/support.ts'
import { deferred, flush } from '../support/async.ts'

beforeEach(
  () =>
    void vi.useFakeTimers({
      toFake: ['Date', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
    }),
)
afterEach(() => void vi.useRealTimers())

const down = new Error('down')

test('activity counts requests, those from before it too, and each mutation once', async () => {
  const { query, answer } = setup()
  query.hydrate(['/a/1', '/a/2'], 0, forever)
  void query.query('/a/3')
  const [all, some] = [activity(query), activity(query, { prefix: '/a/' })]
  const counts = () =>
    [all, some].map(({ fetching, mutating }) => `${fetching.value}+${mutating.value}`)
  const { seen } = watch(all.fetching)
  const saved = deferred()
  const send = () => saved.promise
  const optimistic = (edit) => edit(/^\/a\//, (count) => count + 1)
  void query.query('/b')
  void query.mutate('/c', send)
  void createMutation(query, defineMutation('many', { send, optimistic })).mutate()
  void createMutation(query, defineMutation('none', { send })).mutate()
  expect(counts()).toEqual(['2+3', '1+1'])
  await answer(0, 0)
  saved.resolve()
  await flush()
  expect(counts()).toEqual(['1+0', '0+0'])
  await query.clear()
  expect(seen).toEqual([1, 2, 1, 0])
})

test('onError hears each final failure once, and no abort', async () => {
  const onError = vi.fn()
  const { query, fail } = setup({ onError, retry: 1, retryDelay: 1 })
  consume(query, 'k')
  consume(query, 'k')
  await fail(down)
  vi.runAllTimers()
  await fail(down)
  void query.query('aborted')
  query.abort('aborted')
  await fail(down)
  const send = () => Promise.reject(down)
  await query.mutate('written', send).catch(() => {})
  await createMutation(query, defineMutation('save', { send }))
    .mutate()
    .catch(() => {})
  await query.mutate('written', Promise.reject(AbortSignal.abort().reason)).catch(() => {})
  expect(onError.mock.calls).toEqual([
    [down, { key: 'k' }],
    [down, { key: 'written' }],
    [down, { mutation: 'save' }],
  ])
})

test('failureCount counts the failed attempts of the request in flight', async () => {
  const { query, fail, answer } = setup({ retry: 5, retryDelay: 1 })
  const { seen } = watch(query.cell('k').failureCount)
  void query.query('k')
  for (const settle of [fail, fail, answer]) {
    await settle(down)
    vi.runAllTimers()
  }
  expect(seen).toEqual([0, 1, 2, 0])
})

test.each([
  [{ status: 404 }, 1],
  [{ statusCode: 403 }, 1],
  [{ response: { status: 400 } }, 1],
  [{ status: 'error', response: { status: 400 } }, 1],
  [{ response: { status: 429 } }, 2],
  [{ statusCode: 503 }, 2],
  [null, 2],
])('with a count, the error %j makes %d attempts', async (error, attempts) => {
  const { query, calls, fail } = setup({ retry: 1 })
  void query.query('k')
  await fail(error)
  vi.runAllTimers()
  expect(calls).toHaveLength(attempts)
})

test('a refetchInterval function is asked again after each change, and 0 stops it', async () => {
  const { query, calls, answer } = setup()
  consume(query, 'job', { refetchInterval: (job) => job.wait })
  const requestsAfter = (ms) => (vi.advanceTimersByTime(ms), calls.length)
  await answer({ wait: 100 })
  expect([requestsAfter(99), requestsAfter(1)]).toEqual([1, 2])
  await answer({ wait: 0 })
  expect(requestsAfter(10_000)).toBe(2)
  query.hydrate('job', { wait: 5 })
  expect(requestsAfter(5)).toBe(3)
})

test('a hidden page polls only for the consumers that ask for it, at their interval', async () => {
  vi.stubGlobal('document', { visibilityState: 'hidden' })
  const fetcher = vi.fn((key) => key)
  const { query } = setup({ fetcher })
  for (const key of ['paused', 'polled']) consume(query, key, { refetchInterval: 10 })
  consume(query, 'polled', { refetchInterval: 50, refetchWhileHidden: true })
  fetcher.mockClear()
  await vi.advanceTimersByTimeAsync(100)
  expect(fetcher.mock.calls.map(([key]) => key)).toEqual(['polled', 'polled'])
})

test('activity counts a request whose key is tagged on the way', async () => {
  const { query, answer } = setup()
  const { seen } = watch(activity(query, { tags: ['t'] }).fetching)
  void query.query('k')
  consume(query, 'k', { tags: ['t'] })
  await answer(1)
  expect(seen).toEqual([0, 1, 0])
})

test('activity tries its selector a few times for each key, however many are busy', async () => {
  const { query, calls, answer } = setup()
  const selector = vi.fn((key) => key % 2 === 0)
  const { seen } = watch(activity(query, selector).fetching)
  for (let id = 0; id < 200; id++) void query.query(String(id))
  for (const index of calls.keys()) await answer(1, index)
  const up = Array.from({ length: 100 }, (_, count) => count)
  expect(seen).toEqual([...up, 100, ...up.toReversed()])
  expect(selector.mock.calls.length).toBeLessThan(1000)
})
