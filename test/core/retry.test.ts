import { HttpError } from 'cellquery'
import { createResource } from 'cellquery/signals'
import { describe, expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import {
  consume,
  forever,
  watch,
  eventLog,
  NOW,
  reportedErrors,
  setup,
  throwing,
  useFakeClock,
} from './support.ts'

useFakeClock()

const down = new Error('down')
const httpError = (status, headers) => new HttpError(new Response(null, { status, headers }))

/** Fails every attempt. Returns the waits between them. */
async function waits(options, error = down) {
  const { query, calls, fail } = setup(options)
  const read = query.query('k')
  const found = []
  for (await fail(error); vi.getTimerCount() > 0; await fail(error)) {
    const before = Date.now()
    vi.advanceTimersToNextTimer()
    found.push(Date.now() - before)
  }
  await expect(read).rejects.toBe(error)
  expect(calls).toHaveLength(found.length + 1)
  return found
}

test('there is no retry by default', async () => {
  expect(await waits({})).toEqual([])
})

test('the default delay doubles from 1 s to 30 s, less up to a quarter of jitter', async () => {
  const random = vi.spyOn(Math, 'random').mockReturnValue(0)
  expect(await waits({ retry: 7 })).toEqual([1000, 2000, 4000, 8000, 16_000, 30_000, 30_000])
  random.mockReturnValue(0.5)
  expect(await waits({ retry: 1 })).toEqual([875])
})

test('functions get the count of failures, from 1, and the error', async () => {
  const retry = (failures, error) => error === down && failures < 3
  const retryDelay = (failures, error) => failures * error.message.length
  expect(await waits({ retry, retryDelay })).toEqual([4, 8])
})

test.each([
  [400, 0],
  [404, 0],
  [499, 0],
  [408, 1],
  [429, 1],
  [500, 1],
])('with a count, status %d gets %d retries', async (status, count) => {
  expect(await waits({ retry: 1 }, httpError(status))).toHaveLength(count)
})

test('a function may retry a 404', async () => {
  expect(await waits({ retry: (failures) => failures < 2 }, httpError(404))).toHaveLength(1)
})

test.each([
  ['7', [7000]],
  ['0', [0]],
  ['300', [300_000]],
  ['301', []],
  [new Date(NOW + 60_000).toUTCString(), [60_000]],
  [new Date(NOW + 3_600_000).toUTCString(), []],
  [new Date(NOW - 60_000).toUTCString(), [1000]],
  ['soon', [1000]],
  ['-5', [1000]],
])('Retry-After: %s waits %j', async (header, expected) => {
  vi.spyOn(Math, 'random').mockReturnValue(0)
  expect(await waits({ retry: 1 }, httpError(429, { 'retry-after': header }))).toEqual(expected)
})

test('a retryDelay of your own overrides Retry-After', async () => {
  const error = httpError(503, { 'retry-after': '999' })
  expect(await waits({ retry: 1, retryDelay: 5 }, error)).toEqual([5])
})

test('a retry function that throws is reported, and callers get the fetch error', async () => {
  const errors = reportedErrors()
  expect(await waits({ retry: throwing('bug') })).toEqual([])
  expect(errors).toEqual(['bug'])
})

test('the attempts are one request, and only the last failure counts', async () => {
  const { query, answer, fail } = setup({ retry: 1, removeOnError: true, stale: false })
  query.hydrate('k', 'old')
  const log = eventLog(query)
  const read = query.query('k')
  await fail(down)
  expect(query.query('k')).toBe(read)
  expect([query.peek('k'), query.cell('k').error.value]).toEqual(['old', undefined])
  vi.runAllTimers()
  await answer('new')
  expect([await read, log]).toEqual(['new', ['refetching:k', 'resolved:k']])
})

test.each(['abort', 'hydrate', 'clear'])('%s ends the wait for a retry', async (method) => {
  const { query, calls, fail } = setup({ retry: 1 })
  void query.query('k')
  await fail(down)
  void query[method]('k', 1)
  vi.advanceTimersByTime(1)
  expect([vi.getTimerCount(), calls.length]).toEqual([0, 1])
})

test('offline, the first attempt is made and retries wait for the network', async () => {
  const page = new EventTarget()
  vi.stubGlobal('navigator', { onLine: false })
  vi.stubGlobal('addEventListener', page.addEventListener.bind(page))
  vi.stubGlobal('removeEventListener', page.removeEventListener.bind(page))
  const { query, calls, fail } = setup({ retry: 1 })
  for (const key of ['kept', 'aborted']) {
    void query.query(key)
    await fail(down)
  }
  vi.runAllTimers()
  query.abort('aborted')
  expect(calls).toHaveLength(2)
  navigator.onLine = true
  page.dispatchEvent(new Event('online'))
  page.dispatchEvent(new Event('online'))
  expect(calls.map(({ key }) => key)).toEqual(['kept', 'aborted', 'kept'])
})

describe('retries end when nobody waits', () => {
  const endless = { retry: () => true, retryDelay: 10 }

  async function failUntilQuiet({ calls, fail }) {
    for (await fail(down); vi.getTimerCount() > 0 && calls.length < 50; await fail(down)) {
      vi.runAllTimers()
    }
    return calls.length
  }

  test.each(['an attempt', 'a pause'])('if the last consumer leaves during %s', async (when) => {
    const harness = setup(endless)
    const { stop } = consume(harness.query, 'k')
    if (when === 'a pause') await harness.fail(down)
    stop()
    expect(await failUntilQuiet(harness)).toBe(1)
    expect(harness.query.cell('k').error.value).toBe(down)
  })

  test('if a consumer leaves after calling refetch', async () => {
    const harness = setup(endless)
    harness.query.hydrate('k', 1, forever)
    const resource = createResource(harness.query, 'k')
    const { stop } = watch(resource.value)
    const result = resource.refetch()
    stop()
    expect(await failUntilQuiet(harness)).toBe(1)
    await expect(result).rejects.toBe(down)
  })

  test('after ten, for a revalidation that nobody ever waited for', async () => {
    const harness = setup(endless)
    harness.query.hydrate('k', 1)
    await harness.query.query('k')
    expect(await failUntilQuiet(harness)).toBe(11)
  })

  test('but not while a call of query does', async () => {
    const harness = setup(endless)
    const { stop } = consume(harness.query, 'k')
    void harness.query.query('k')
    stop()
    expect(await failUntilQuiet(harness)).toBe(50)
  })
})

test('a retry has the options of the latest consumer, under those that its call gave', async () => {
  const { query } = setup({ retry: 1, retryDelay: 10 })
  const sent = []
  const sending = (token) => ({ fetcher: () => (sent.push(token), Promise.reject(down)) })
  const retried = async () => (await flush(), vi.runAllTimers(), flush())
  consume(query, 'k', sending('old'))
  consume(query, 'k', sending('new'))
  await retried()
  void query.query('k', sending('own'))
  await retried()
  expect(sent).toEqual(['old', 'new', 'own', 'own'])
})

test('a consumer with no fetcher and no retries of its own takes neither from a request', async () => {
  const { query, calls } = setup()
  const fetcher = vi.fn().mockRejectedValueOnce(down).mockResolvedValue('second try')
  consume(query, 'k', { fetcher, retry: 1 })
  consume(query, 'k')
  await flush()
  await vi.runAllTimersAsync()
  expect([query.peek('k'), calls]).toEqual(['second try', []])
})
