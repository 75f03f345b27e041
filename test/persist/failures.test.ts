import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { expect, test, vi } from 'vitest'
import {
  asyncStorage,
  diskWith,
  load,
  manualStorage,
  nameOf,
  useFakeClock,
  valuesOn,
  webStorage,
} from './support.ts'

useFakeClock()

test('a record torn at any point loses only itself', async () => {
  const whole = await diskWith({ a: 1, torn: { list: [1, 2] }, z: 3 })
  const text = whole.get(nameOf('torn'))
  const cuts = Array.from({ length: text.length }, (_, end) => text.slice(0, end))
  const others = [
    'null',
    '[]',
    {},
    text.replace('"value"', '"other"'),
    text.replace('"expiresAt"', '"other"'),
  ]
  for (const torn of [...cuts, ...others]) {
    const disk = new Map(whole).set(nameOf('torn'), torn)
    const { query, errors } = load(webStorage(disk))
    expect([query.keys(), disk.size]).toEqual([['a', 'z'], 2])
    expect(errors.map(String)).toEqual([expect.stringContaining('"torn" is damaged')])
  }
})

test('a value that cannot be serialised is named, and takes its older record with it', async () => {
  const disk = await diskWith({ bad: 'older' })
  const { query, flush, errors } = load(webStorage(disk))
  query.hydrate('bad', { run() {} })
  query.hydrate('good', 1)
  await flush()
  expect(errors.map(String)).toEqual([expect.stringContaining('cannot store the value of "bad"')])
  expect(valuesOn(disk)).toEqual({ good: 1 })
})

test.each([webStorage, asyncStorage])(
  'a full storage drops the older record, and is tried again (%#)',
  async (storageOver) => {
    const disk = await diskWith({ a: 'older' })
    const storage = storageOver(disk)
    const { query, ready, flush, errors } = load(storage)
    await ready
    const full = new DOMException('full', 'QuotaExceededError')
    storage.setItem.mockImplementationOnce(() => {
      if (storageOver === webStorage) throw full
      return Promise.reject(full)
    })
    query.hydrate(['a', 'b'], 'newer')
    await flush()
    expect([errors, query.peek('a'), valuesOn(disk)]).toEqual([[full], 'newer', { b: 'newer' }])
    query.hydrate('a', 'newest')
    await flush()
    expect(valuesOn(disk).a).toBe('newest')
  },
)

test('with blocked storage the app runs on in memory', async () => {
  const blocked = new DOMException('denied', 'SecurityError')
  const { query, ready, flush, errors } = load(() => {
    throw blocked
  })
  await ready
  expect(await query.query('a', { fetcher: () => 1 })).toBe(1)
  await flush()
  await query.clear()
  expect(new Set(errors)).toEqual(new Set([blocked]))
})

test('with hanging storage every promise settles, and no timer is left', async () => {
  const { query, ready, flush, errors } = load(manualStorage())
  const done = Promise.all([
    ready,
    query
      .query('a', { fetcher: () => 1 })
      .then(flush)
      .then(query.clear),
  ])
  await vi.runAllTimersAsync()
  await done
  expect(new Set(errors.map(({ name }) => name))).toEqual(new Set(['TimeoutError']))
})

test('reads that all hang cost one timeout, however many records there are', async () => {
  const storage = asyncStorage(new Map(Array.from({ length: 500 }, (_, id) => [nameOf(id), ''])))
  storage.getItem.mockImplementation(() => new Promise(() => {}))
  const { ready, errors } = load(storage)
  await vi.advanceTimersByTimeAsync(10_000)
  await ready
  expect(errors.length).toBeLessThanOrEqual(2)
})

test('a read that hangs or fails loses only its record', async () => {
  const storage = asyncStorage(await diskWith({ hangs: 1, fails: 2, fine: 3 }))
  storage.getItem.mockReturnValueOnce(new Promise(() => {})).mockRejectedValueOnce(null)
  const { query, ready, errors } = load(storage)
  await vi.advanceTimersByTimeAsync(5000)
  await ready
  expect([query.keys(), errors.map(({ name }) => name)]).toEqual([
    ['fine'],
    ['Error', 'TimeoutError'],
  ])
})

test('a long queue that keeps moving is no hang', async () => {
  const disk = new Map()
  const storage = manualStorage(disk)
  const { query, flush, errors } = load(storage)
  await storage.drain()
  query.hydrate(['a', 'b', 'c'], 1)
  const flushed = flush()
  for (let count = 0; count < 3; count++) {
    vi.advanceTimersByTime(4000)
    await storage.land('setItem')
  }
  await flushed
  expect([errors, disk.size]).toEqual([[], 3])
})

test('a filter or onError that throws stops nothing else', async () => {
  const reportError = vi.fn()
  vi.stubGlobal('reportError', reportError)
  const disk = new Map()
  const fail = (error) => {
    throw error
  }
  const { query, flush } = load(webStorage(disk), {
    filter: (key) => key === 'b' || fail('oops'),
    onError: fail,
  })
  query.hydrate(['a', 'b'], 1)
  await flush()
  expect([valuesOn(disk), reportError.mock.calls]).toEqual([{ b: 1 }, [['oops']]])
})

test('without onError, failures are warned of', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  persist(createQuery(), { storage: webStorage(new Map([[nameOf('a'), '{']])) }).stop()
  expect(String(warn.mock.calls[0][0])).toContain('"a" is damaged')
})

test('where there is no DOMException, errors keep their names', async () => {
  vi.stubGlobal('DOMException', undefined)
  const { query, ready, errors } = load(manualStorage(), { maxSize: 10 })
  query.hydrate('a', 1)
  await vi.runAllTimersAsync()
  await ready
  expect(new Set(errors.map(({ name }) => name))).toEqual(
    new Set(['QuotaExceededError', 'TimeoutError']),
  )
})
