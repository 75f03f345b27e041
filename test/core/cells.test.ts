import { computed, Signal } from '@preact/signals-core'
import { expect, test, vi } from 'vitest'
import { collectGarbage, deferred, flush } from '../support/async.ts'
import { forever, NOW, setup, useFakeClock, watch } from './support.ts'

useFakeClock()

const EMPTY = {
  value: undefined,
  hasValue: false,
  error: undefined,
  expiresAt: undefined,
  updatedAt: undefined,
  isExpired: true,
  isRefetching: false,
  isMutating: false,
}

function watchAll(cell) {
  return Object.fromEntries(Object.keys(EMPTY).map((name) => [name, watch(cell[name]).seen]))
}

test('a cell is a passive set of read-only signals', () => {
  const { query, calls } = setup()
  const cell = query.cell('k')
  for (const [name, seen] of Object.entries(watchAll(cell))) {
    expect(seen).toEqual([EMPTY[name]])
    expect(cell[name]).toBeInstanceOf(Signal)
    expect(() => (cell[name].value = 1)).toThrow(TypeError)
  }
  expect(query.cell('k')).toBe(cell)
  expect(calls).toEqual([])
})

test('each field notifies only for its own changes', async () => {
  const { query, answer, fail } = setup()
  const seen = watchAll(query.cell('k'))
  for (const settle of [() => answer({ id: 1 }), () => fail('down'), () => answer({ id: 1 })]) {
    void query.query('k', { fresh: true, ...forever })
    await settle()
    vi.advanceTimersByTime(1)
  }
  expect(seen).toEqual({
    value: [undefined, { id: 1 }],
    hasValue: [false, true],
    error: [undefined, 'down', undefined],
    expiresAt: [undefined, new Date(8.64e15)],
    updatedAt: [undefined, new Date(NOW), new Date(NOW + 2)],
    isExpired: [true, false],
    isRefetching: [false, true, false, true, false, true, false],
    isMutating: [false],
  })
})

test('hasValue tells a cached undefined from none', () => {
  const { query } = setup()
  query.hydrate('k', undefined)
  expect(query.cell('k').hasValue.value).toBe(true)
})

test('an error lasts through the next request, until a write', async () => {
  const { query, fail } = setup()
  const { error } = query.cell('k')
  void query.query('k')
  await fail('down')
  void query.query('k')
  expect(error.value).toBe('down')
  query.hydrate('k', 1)
  expect(error.value).toBeUndefined()
})

test('isMutating spans overlapping async mutations, and ignores synchronous ones', async () => {
  const { query } = setup()
  const { seen } = watch(query.cell('k').isMutating)
  void query.mutate('k', 1)
  void query.mutate('k', () => 2)
  const gate = deferred()
  void query.mutate('k', gate.promise)
  await query.mutate('k', async () => 3)
  expect(seen).toEqual([false, true])
  gate.resolve(4)
  await flush()
  expect(seen).toEqual([false, true, false])
})

test('one timer flips every watched isExpired on time, and goes with the last watcher', () => {
  const { query } = setup()
  const watchers = [300, 100, 200].map((ms) => {
    query.hydrate(`${ms}`, 1, { expiration: () => ms })
    return watch(query.cell(`${ms}`).isExpired)
  })
  const shown = () => watchers.map(({ seen }) => seen.at(-1))
  expect(vi.getTimerCount()).toBe(1)
  vi.advanceTimersByTime(199)
  expect(shown()).toEqual([false, true, false])
  vi.advanceTimersByTime(1)
  expect(shown()).toEqual([false, true, true])
  for (const { stop } of watchers) stop()
  expect(vi.getTimerCount()).toBe(0)
})

test('isExpired follows an expiry that moves, even past the longest timer', () => {
  const { query } = setup()
  const { seen } = watch(query.cell('k').isExpired)
  query.hydrate('k', 1, { expiration: () => 100 })
  query.hydrate('k', 1, { expiration: () => 2 ** 31 + 5 })
  vi.advanceTimersByTime(2 ** 31 + 4)
  expect(seen).toEqual([true, false])
  vi.advanceTimersByTime(1)
  expect(seen).toEqual([true, false, true])
})

test('an unwatched isExpired needs no timer to be right', () => {
  const { query } = setup()
  query.hydrate('k', 1, { expiration: () => 100 })
  const { isExpired } = query.cell('k')
  expect([isExpired.value, vi.getTimerCount()]).toEqual([false, 0])
  vi.advanceTimersByTime(100)
  expect([isExpired.peek(), isExpired.value]).toEqual([true, true])
})

test('a held signal stays right through forget, eviction and collection', async () => {
  const { query } = setup({ maxEntries: 1 })
  const { value } = query.cell('k')
  const churn = () =>
    query.hydrate(
      Array.from({ length: 100 }, (_, index) => `${index}`),
      0,
    )
  for (const remove of [() => void query.forget('k'), churn]) {
    query.hydrate('k', 1)
    expect(value.value).toBe(1)
    remove()
    await collectGarbage()
    expect(value.value).toBeUndefined()
    churn()
  }
  query.hydrate('k', 2)
  expect(value.value).toBe(2)
})

test('a watched cell lives on when nothing holds it or its effect', async () => {
  const { query } = setup()
  const seen = []
  query.cell('k').value.subscribe((value) => seen.push(value))
  await collectGarbage()
  query.hydrate('k', 1)
  expect(seen).toEqual([undefined, 1])
})

test('a NaN notifies when it comes and goes, and not in between', async () => {
  const { query, answer } = setup()
  query.hydrate('k', 1)
  const { seen } = watch(query.cell('k').value)
  query.hydrate('k', Number.NaN)
  void query.query('k')
  await answer(Number.NaN)
  await query.invalidate('k')
  query.hydrate('k', 2)
  expect(seen).toEqual([1, Number.NaN, 2])
})

test('a computed over isExpired that lagged catches up when it is watched', () => {
  const { query } = setup()
  query.hydrate('k', 1, { expiration: () => 100 })
  const { isExpired } = query.cell('k')
  const label = computed(() => (isExpired.value ? 'old' : 'new'))
  expect(label.value).toBe('new')
  vi.advanceTimersByTime(100)
  expect(watch(label).seen).toEqual(['old'])
})

test('an expiry does not recompute the other watched cells', () => {
  const { query } = setup()
  const flips = Array.from({ length: 200 }, (_, index) => {
    query.hydrate(`k${index}`, 1, { expiration: () => 200 - index })
    return watch(query.cell(`k${index}`).isExpired).seen
  })
  vi.advanceTimersByTime(100)
  expect(flips.findIndex((seen) => seen.at(-1))).toBe(100)
  // Each computation reads the clock.
  const now = vi.spyOn(Date, 'now')
  vi.advanceTimersByTime(1)
  expect(now.mock.calls.length).toBeLessThan(20)
  expect(flips.findIndex((seen) => seen.at(-1))).toBe(99)
})
