import { createQuery } from 'cellquery'
import { createResource } from 'cellquery/signals'
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { watch } from './support.ts'

let fetcher, query

beforeEach(() => {
  vi.useFakeTimers()
  vi.stubGlobal('window', new EventTarget())
  vi.stubGlobal('document', Object.assign(new EventTarget(), { visibilityState: 'visible' }))
  fetcher = vi.fn(() => 'value')
  query = createQuery({ fetcher, expiration: () => 1000 })
})
afterEach(() => vi.useRealTimers())

const requests = () => fetcher.mock.calls.length
const pass = (time) => vi.advanceTimersByTimeAsync(time)
/** The wall clock moves on, and timers do not. */
const sleep = (time) => vi.setSystemTime(Date.now() + time)

function consume(options, key = 'k') {
  const resource = createResource(query, key, options)
  return watch(() => resource.value.value).stop
}

/** Starts a consumer for each set of options, and leaves their first load out of the count. */
async function consumers(...options) {
  const stops = options.map((own) => consume(own))
  await flush()
  fetcher.mockClear()
  return stops
}

function send(type) {
  window.dispatchEvent(new Event(type))
  return flush()
}

function setVisibility(state) {
  document.visibilityState = state
  document.dispatchEvent(new Event('visibilitychange'))
  return flush()
}

describe.each([
  ['focus', 'refetchOnFocus', () => send('focus')],
  ['becoming visible', 'refetchOnFocus', () => setVisibility('visible')],
  ['going online', 'refetchOnConnect', () => send('online')],
])('%s', (_, flag, happen) => {
  it('revalidates an expired key once, and a fresh one never', async () => {
    await consumers({ fresh: true }, {}, {})
    await happen()
    expect(requests()).toBe(0)
    await pass(1000)
    await happen()
    expect(requests()).toBe(1)
  })

  it('counts if any consumer wants it', async () => {
    const [stop] = await consumers({}, { [flag]: false })
    await pass(9000)
    await happen()
    stop()
    await pass(9000)
    await happen()
    expect(requests()).toBe(1)
  })

  it('retries a failed first load, and joins one in flight', async () => {
    fetcher.mockRejectedValueOnce('down').mockReturnValue(deferred().promise)
    await consumers({ focusInterval: 0 })
    await happen()
    await happen()
    expect(requests()).toBe(1)
  })

  it('waits for a pending mutation', async () => {
    await consumers({})
    const save = deferred()
    query.mutate('k', save.promise)
    await pass(1000)
    await happen()
    expect(requests()).toBe(0)
    save.resolve('saved')
    await flush()
    expect(requests()).toBe(1)
  })

  it('notices an expiry that passed while the computer slept', async () => {
    const resource = createResource(query, 'k', { [flag]: false })
    const { seen } = watch(() => resource.isExpired.value)
    await flush()
    sleep(5000)
    await happen()
    expect(seen).toEqual([true, false, true])
  })
})

describe('focus', () => {
  it.each([
    [[{}], 5000],
    [[{ focusInterval: 9000 }, { focusInterval: 3000 }], 3000],
    [[{ focusInterval: 1500, refetchOnFocus: false }, {}], 5000],
  ])('keeps to the shortest focusInterval of %j', async (options, interval) => {
    await consumers(...options)
    await pass(1000)
    await send('focus')
    await pass(interval - 1)
    await send('focus')
    expect(requests()).toBe(1)
    await pass(1)
    await send('focus')
    expect(requests()).toBe(2)
  })

  it('does nothing as the page is hidden', async () => {
    await consumers({})
    await pass(1000)
    await setVisibility('hidden')
    expect(requests()).toBe(0)
  })

  it('is not held off by a clock that was set back', async () => {
    await consumers({})
    await pass(1000)
    await send('focus')
    sleep(-3_600_000)
    query.hydrate('k', 'expired')
    await send('focus')
    expect(requests()).toBe(2)
  })

  it('uses one set of listeners for all keys and instances, and none when unused', () => {
    const spies = (method) => [window, document].map((target) => vi.spyOn(target, method))
    const [added, removed] = [spies('addEventListener'), spies('removeEventListener')]
    const callsOf = (some) => some.flatMap((spy) => spy.mock.calls)
    const stops = ['a', 'a', 'b'].map((key) => consume({}, key))
    query = createQuery({ fetcher })
    const stopLast = consume({})
    expect(callsOf(added).map(([type]) => type)).toEqual(['focus', 'online', 'visibilitychange'])
    for (const stop of stops) stop()
    expect(callsOf(removed)).toEqual([])
    stopLast()
    expect(callsOf(removed)).toEqual(callsOf(added))
  })
})

describe('polling', () => {
  it('has one timer a key, at the shortest interval of those still active', async () => {
    const stops = await consumers(...[300, 100, 100, 0].map((n) => ({ refetchInterval: n })))
    expect(vi.getTimerCount()).toBe(1)
    await pass(300)
    expect(requests()).toBe(3)
    stops[1]()
    stops[2]()
    await pass(600)
    expect(requests()).toBe(5)
    stops[0]()
    await flush()
    expect(vi.getTimerCount()).toBe(0)
  })

  it('is not put off by consumers that come and go', async () => {
    await consumers({ refetchInterval: 100 })
    await pass(60)
    consume({ refetchInterval: 100 })()
    await pass(40)
    expect(requests()).toBe(1)
  })

  it('goes on after errors', async () => {
    await consumers({ refetchInterval: 100 })
    fetcher.mockRejectedValueOnce('down').mockRejectedValueOnce('down').mockReturnValue('back')
    await pass(300)
    expect([requests(), query.peek('k')]).toEqual([3, 'back'])
  })

  it('lets a slow request finish', async () => {
    await consumers({ refetchInterval: 100 })
    fetcher.mockReturnValue(deferred().promise)
    await pass(1000)
    expect(requests()).toBe(1)
  })

  it('pauses while the page is hidden, and makes up for it once', async () => {
    await consumers({ refetchInterval: 100 })
    await setVisibility('hidden')
    await pass(5090)
    expect(requests()).toBe(0)
    await setVisibility('visible')
    await send('focus')
    await pass(99)
    expect(requests()).toBe(1)
    await pass(1)
    expect(requests()).toBe(2)
  })

  it('makes up for a poll that the computer slept through', async () => {
    await consumers({ refetchInterval: 3_600_000, expiration: () => Infinity })
    sleep(3_600_000)
    await send('focus')
    expect(requests()).toBe(1)
  })

  it.each([2 ** 32, Infinity])('does not fire early for an interval of %d', async (interval) => {
    await consumers({ refetchInterval: interval })
    await pass(2 ** 32 - 1)
    expect(requests()).toBe(0)
  })

  it('works with no page at all', async () => {
    vi.unstubAllGlobals()
    expect(globalThis.window).toBeUndefined()
    await consumers({ refetchInterval: 100 })
    await pass(200)
    expect(requests()).toBe(2)
  })
})

describe('many consumers of one key', () => {
  it('do not multiply the retries', async () => {
    fetcher.mockRejectedValue('down')
    for (let i = 0; i < 10; i++) consume({ retry: 2, retryDelay: 10 })
    await pass(1000)
    expect(requests()).toBe(3)
    query.invalidate('k')
    await pass(1000)
    expect(requests()).toBe(6)
  })

  it('refetch with the options of the latest that is still active', async () => {
    const stops = await consumers({ fetcher: () => 'first' }, { fetcher: () => 'second' })
    await query.invalidate('k')
    expect(query.peek('k')).toBe('second')
    stops[1]()
    await query.invalidate('k')
    expect(query.peek('k')).toBe('first')
  })

  it('refetch once after forget, if any has clearOnForget', async () => {
    const [stop] = await consumers({ clearOnForget: true }, {}, {})
    await query.forget('k')
    await flush()
    stop()
    await query.forget('k')
    expect([requests(), query.keys()]).toEqual([1, []])
  })

  it('come and go with work in proportion to their number', async () => {
    let reads = 0
    const options = {
      get refetchInterval() {
        reads++
        return 100
      },
    }
    const stops = Array.from({ length: 2000 }, () =>
      createResource(query, 'k', options).value.subscribe(() => {}),
    )
    await flush()
    for (const stop of stops) stop()
    await flush()
    expect(reads).toBeLessThan(2000 * 10)
  })
})

it('makes a first attempt offline, and retries only once back online', async () => {
  vi.stubGlobal('navigator', { onLine: false })
  vi.stubGlobal('addEventListener', window.addEventListener.bind(window))
  vi.stubGlobal('removeEventListener', window.removeEventListener.bind(window))
  fetcher.mockRejectedValueOnce('offline')
  consume({ retry: 3, retryDelay: 10 })
  await pass(1000)
  expect(requests()).toBe(1)
  navigator.onLine = true
  await send('online')
  expect([requests(), query.peek('k')]).toEqual([2, 'value'])
})
