import { httpFetcher } from 'cellquery/http'
import { describe, expect, test, vi } from 'vitest'
import {
  diskWith,
  forAnHour,
  HOUR,
  load,
  manualStorage,
  nameOf,
  useFakeClock,
  valuesOn,
  webStorage,
} from './support.ts'

useFakeClock()

test('forget removes the record at once, and a write that was waiting', async () => {
  const disk = await diskWith({ a: 1, b: 2 })
  const { query, flush } = load(webStorage(disk))
  query.hydrate('a', 3)
  await query.forget('a')
  expect(valuesOn(disk)).toEqual({ b: 2 })
  await flush()
  expect(valuesOn(disk)).toEqual({ b: 2 })
})

test('an invalidated value is still expired after a reload', async () => {
  const disk = await diskWith({ a: 1 })
  const first = load(webStorage(disk))
  await first.query.invalidate('a')
  await first.flush()
  const { query, calls } = load(webStorage(disk))
  expect([await query.query('a'), calls.length]).toEqual([1, 1])
})

test.each([
  [false, { a: 1 }],
  [true, {}],
])('a failed refetch, with removeOnError %s, leaves %j', async (removeOnError, left) => {
  const disk = await diskWith({ a: 1 })
  const { query, flush } = load(webStorage(disk))
  const failing = { fresh: true, removeOnError, fetcher: () => Promise.reject('down') }
  await expect(query.query('a', failing)).rejects.toBe('down')
  await flush()
  expect(valuesOn(disk)).toEqual(left)
})

test.each([
  ['forget', (query) => query.forget('a'), {}],
  ['a newer write', (query) => query.mutate('a', 2), { a: 2 }],
  ['forget and then a write', (query) => [query.forget('a'), query.mutate('a', 2)], { a: 2 }],
])('%s wins over a storage write in flight', async (_, change, left) => {
  const disk = new Map()
  const storage = manualStorage(disk)
  const { query, flush } = load(storage)
  query.hydrate('a', 1)
  void flush()
  change(query)
  const flushed = flush().then(() => valuesOn(disk))
  await storage.drain()
  expect([await flushed, valuesOn(disk)]).toEqual([left, left])
})

describe('the record of an evicted value', () => {
  async function evicted() {
    const disk = new Map()
    const page = load(webStorage(disk), {}, { maxEntries: 1 })
    page.query.hydrate('a', 1, { ...forAnHour, tags: ['t'] })
    page.query.hydrate('b', 2)
    await page.flush()
    expect(page.query.keys()).toEqual(['b'])
    return { disk, ...page }
  }

  test('stays, and answers the next query', async () => {
    const { query, calls } = await evicted()
    expect([await query.query('a'), calls]).toEqual([1, []])
  })

  test.each([
    ['forget', 'a'],
    ['forget', { tags: ['t'] }],
    ['invalidate', 'a'],
    ['invalidate', { prefix: 'a' }],
  ])('goes on %s(%j)', async (method, selector) => {
    const { query, disk } = await evicted()
    const result = query.batch(() => {
      query[method](selector)
      return query.query('a', { fetcher: () => 'fetched' })
    })
    expect(valuesOn(disk)).toEqual({ b: 2 })
    expect(await result).toBe('fetched')
  })

  test('is not restored past maxEntries until asked for', async () => {
    const { query, calls } = load(webStorage(await diskWith({ a: 1, b: 2 })), {}, { maxEntries: 1 })
    expect(query.keys()).toEqual(['a'])
    expect([await query.query('b'), calls]).toEqual([2, []])
  })
})

describe('pruning', () => {
  test('drops records past maxAge at the start, however fresh', async () => {
    const disk = await diskWith({ old: 1 }, { expiration: () => Infinity })
    vi.advanceTimersByTime(23 * HOUR)
    await diskWith({ young: 2 }, {}, {}, disk)
    vi.advanceTimersByTime(HOUR)
    expect(valuesOn(disk, { maxAge: Infinity })).toEqual({ old: 1, young: 2 })
    expect(load(webStorage(disk)).query.keys()).toEqual(['young'])
    expect([...disk.keys()]).toEqual([nameOf('young')])
  })

  test('goes on while the page stays open', async () => {
    const disk = await diskWith({ old: 1 })
    const { query } = load(webStorage(disk), { maxAge: HOUR })
    vi.advanceTimersByTime(HOUR)
    query.hydrate('young', 2)
    vi.advanceTimersByTime(250)
    expect([...disk.keys()]).toEqual([nameOf('young')])
  })

  test('drops records of another version', async () => {
    const disk = await diskWith({ a: 1 }, {}, { version: 1 })
    expect(valuesOn(disk, { version: 1 })).toEqual({ a: 1 })
    const { query, errors } = load(webStorage(disk), { version: 2 })
    expect([query.keys(), disk.size, errors]).toEqual([[], 0, []])
  })

  test('a clock that was set back does not stretch freshness', async () => {
    const disk = await diskWith({ a: 1 }, { expiration: () => 1000 })
    vi.setSystemTime(Date.now() - HOUR)
    expect(load(webStorage(disk)).query.expiration('a')).toEqual(new Date(Date.now() + 1000))
  })
})

test.each(['app', 'app:', ''])(
  "the prefix %j never touches other people's keys",
  async (prefix) => {
    const disk = new Map([
      ['app-theme', 'dark'],
      ['app:token', '{'],
      ['app', '1'],
      [7, 'an IndexedDB key'],
    ])
    await diskWith({ theirs: 1 }, {}, { prefix: 'app:admin' }, disk)
    const before = new Map(disk)
    const { query, flush, errors } = load(webStorage(disk), { prefix })
    expect(query.keys()).toEqual([])
    query.hydrate(['-theme', 'token', ':admin#cq:theirs'], 2)
    await flush()
    await query.clear()
    expect([disk, errors]).toEqual([before, []])
  },
)

test('a no-store answer stays out of storage with its later edits, and the older record goes', async () => {
  const disk = await diskWith({ '/a': 'older' })
  const { query, flush } = load(webStorage(disk))
  const fetch = async () => Response.json('secret', { headers: { 'cache-control': 'no-store' } })
  await query.query('/a', { fresh: true, fetcher: httpFetcher({ fetch }) })
  expect(disk.size).toBe(0)
  await query.mutate('/a', (value) => `${String(value)}!`)
  await flush()
  expect([query.peek('/a'), disk.size]).toEqual(['secret!', 0])
})
