import { createQuery } from 'cellquery'
import { dehydrate, rehydrate } from 'cellquery/ssr'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'

const HOUR = 3_600_000
const wait = (ms) => vi.advanceTimersByTime(ms)

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

describe.each([
  ['agrees', 0],
  ['is an hour ahead', HOUR],
  ['is an hour behind', -HOUR],
  ['is ten seconds behind', -10_000],
])('when the server clock %s', (_, skew) => {
  /** A state whose value is fresh for 10 s, and was stored `age` ago. */
  function stateOf(value, age = 0, after?) {
    const now = Date.now()
    vi.setSystemTime(now + skew - age)
    const server = createQuery()
    server.hydrate('k', value, { expiration: () => 10_000 })
    vi.setSystemTime(now + skew)
    after?.(server)
    const state = dehydrate(server)
    vi.setSystemTime(now)
    return state
  }

  test.each([3000, 25_000])('a value keeps its age of %i ms, and the time it had left', (age) => {
    const query = createQuery()
    rehydrate(query, stateOf('server', age))
    expect(+query.expiration('k')).toBe(Date.now() + 10_000 - age)
    expect(+query.cell('k').updatedAt.value).toBe(Date.now() - age)
  })

  test('older local data is replaced, and its equal parts are reused', () => {
    const query = createQuery()
    const part = { same: true }
    query.hydrate('k', { part, from: 'local' })
    wait(20_000)
    rehydrate(query, stateOf({ part: { same: true }, from: 'server' }))
    expect(query.peek('k').from).toBe('server')
    expect(query.peek('k').part).toBe(part)
  })

  test('data that is newer than the value, though older than the state, stays', () => {
    const query = createQuery()
    query.hydrate('k', 'local')
    wait(20_000)
    rehydrate(query, stateOf('server', 30_000))
    expect(query.peek('k')).toBe('local')
  })

  test('a write made while the state was on its way stays', () => {
    const query = createQuery()
    const state = stateOf('server')
    wait(1000)
    void query.mutate('k', 'local')
    wait(2000)
    rehydrate(query, state)
    expect(query.peek('k')).toBe('local')
  })

  test('the same state again neither renews the expiry nor undoes a write', () => {
    const query = createQuery()
    const state = stateOf('server')
    rehydrate(query, state)
    const expiry = query.expiration('k')
    wait(5000)
    rehydrate(query, structuredClone(state))
    expect(query.expiration('k')).toEqual(expiry)
    void query.mutate('k', 'local')
    wait(HOUR)
    rehydrate(query, structuredClone(state))
    expect(query.peek('k')).toBe('local')
  })

  test('of two states, the later one wins in either order', () => {
    const first = stateOf('first')
    wait(1)
    const second = stateOf('second')
    for (const states of [
      [first, second],
      [second, first],
    ]) {
      const query = createQuery()
      for (const state of states) rehydrate(query, state)
      expect(query.peek('k')).toBe('second')
    }
  })

  test('an older request is superseded', async () => {
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const answer = query.query('k')
    wait(20_000)
    rehydrate(query, stateOf('server'))
    calls[0].resolve('older')
    await flush()
    expect([await answer, query.peek('k'), calls[0].signal.aborted]).toEqual([
      'server',
      'server',
      true,
    ])
  })

  test('a value that either side invalidated arrives expired', () => {
    const here = createQuery()
    here.hydrate('k', 'local')
    void here.invalidate('k')
    wait(20_000)
    rehydrate(here, stateOf('server'))
    const there = createQuery()
    rehydrate(
      there,
      stateOf('server', 0, (server) => server.invalidate('k')),
    )
    for (const { value, isExpired } of [here.cell('k'), there.cell('k')]) {
      expect([value.value, isExpired.value]).toEqual(['server', true])
    }
  })
})
