import { expect, test, vi } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { deferred, flush } from '../support/async.ts'
import { loadInDom, setUp } from './harness.ts'

const fixture = await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin())

test('an optimistic write shows, is flagged and rolls back', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'A', { expiration: () => 1000 })
  const app = mount()
  const saving = deferred()
  const write = app.mutate(saving.promise, { optimistic: () => 'guess' })
  expect([await app.text(), app.isMutating()]).toEqual(['guess', true])
  saving.reject(new Error('no'))
  await expect(write).rejects.toThrow('no')
  expect([await app.text(), app.isMutating(), app.fallbacks]).toEqual(['A', false, 0])
})

test('refetch resolves with new data, and an equal answer renders nothing', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', { n: 1 }, { expiration: () => 1000 })
  const app = mount()
  const again = app.refetch()
  expect(app.isRefetching()).toBe(true)
  calls[0].resolve({ n: 1 })
  expect(await again).toEqual({ n: 1 })
  await flush()
  expect([app.isRefetching(), app.rendered.length]).toEqual([false, 1])
  expect(+app.expiration()).toBe(Date.now() + 2000)
})

test('createStale counts in steps, ends on time and starts over with new data', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'A', { expiration: () => 2500 })
  const [isStale, staleIn] = mount().createStale(1000)
  const after = (ms) => (vi.advanceTimersByTime(ms), [isStale(), staleIn()])
  expect([after(0), after(1999), after(500), after(1)]).toEqual([
    [false, 2500],
    [false, 1500],
    [false, 500],
    [true, 0],
  ])
  expect(vi.getTimerCount()).toBe(0)
  query.hydrate('a', 'B', { expiration: () => Infinity })
  expect([...after(0), vi.getTimerCount()]).toEqual([false, Infinity, 0])
})

test('focus revalidates, and lastFocus and createFocusAvailable follow it', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', { expiration: () => 1 })
  const app = mount({ options: { focusInterval: 3000 } })
  const [isAvailable, availableIn] = app.createFocusAvailable(1000)
  expect([app.lastFocus(), isAvailable()]).toEqual([undefined, true])
  vi.advanceTimersByTime(1)
  window.dispatchEvent(new Event('focus'))
  expect([calls.length, +app.lastFocus(), isAvailable(), availableIn()]).toEqual([
    1,
    Date.now(),
    false,
    3000,
  ])
  vi.advanceTimersByTime(3000)
  expect([isAvailable(), availableIn()]).toEqual([true, 0])
})

test('focus is never available when it is turned off', () => {
  const app = setUp(fixture).mount({ options: { refetchOnFocus: false } })
  expect(app.createFocusAvailable(100).map((read) => read())).toEqual([false, Infinity])
})

test.each(['unsubscribe', 'unmount'])('%s ends polling, countdowns and following', async (end) => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', { expiration: () => 5000 })
  const app = mount({ options: { refetchInterval: 1000 } })
  app.createStale(100)
  expect(vi.getTimerCount()).toBe(2)
  app[end]()
  app.setKey('b')
  await query.mutate('a', 'B')
  await query.invalidate()
  expect([app.value(), calls.length, vi.getTimerCount()]).toEqual(['A', 0, 0])
})

test('unsubscribing during the first load frees the boundary and leaves the request', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount()
  app.unsubscribe()
  expect([await app.text(), calls[0].signal.aborted]).toEqual(['undefined', false])
})
