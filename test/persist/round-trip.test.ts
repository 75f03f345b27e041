import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { describe, expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { isLong } from '../support/long.ts'
import {
  asyncStorage,
  diskWith,
  forAnHour,
  HOUR,
  load,
  nameOf,
  useFakeClock,
  valuesOn,
  webStorage,
} from './support.ts'

useFakeClock()

describe.each([webStorage, asyncStorage].map((make) => [make.name, make]))(
  '%s',
  (_, storageOver) => {
    test('values, expiry, age and tags survive a reload', async () => {
      const disk = new Map()
      const first = load(storageOver(disk))
      await first.ready
      const value = { at: new Date(5), ids: new Set([1n]), byName: new Map([['a', NaN]]) }
      value.self = value
      await first.query.query('a', { fetcher: () => value, tags: ['t'], ...forAnHour })
      const fetchedAt = new Date()
      await first.flush()

      vi.advanceTimersByTime(1000)
      const { query, ready, calls, errors } = load(storageOver(disk))
      await ready
      expect(await query.query('a')).toEqual(value)
      expect(query.expiration('a')).toEqual(first.query.expiration('a'))
      expect(query.cell('a').updatedAt.value).toEqual(fetchedAt)
      await query.forget({ tags: ['t'] })
      expect([query.keys(), calls, errors]).toEqual([[], [], []])
    })

    test('any key and any falsy value will do', async () => {
      const entries = [
        ['', undefined],
        ['__proto__', null],
        ['a#cq:b', false],
        ['\ud800', ''],
      ]
      const disk = await diskWith(Object.fromEntries(entries), { expiration: () => Infinity })
      const { query, ready } = load(storageOver(disk))
      await ready
      expect(query.keys().map((key) => [key, query.peek(key)])).toEqual(entries)
      expect(query.expiration('').getTime()).toBe(8.64e15)
    })

    test('a restore is announced in this tab, and neither broadcast nor written back', async () => {
      const storage = storageOver(await diskWith({ a: 1 }))
      const broadcast = { postMessage: vi.fn() }
      const query = createQuery({ broadcast })
      const heard = vi.fn()
      query.subscribeAll(heard)
      const { ready, flush, stop } = persist(query, { storage })
      await ready
      await flush()
      stop()
      expect(heard.mock.calls).toEqual([['a', 'hydrated', 1]])
      expect(broadcast.postMessage).not.toHaveBeenCalled()
      expect(storage.setItem).not.toHaveBeenCalled()
    })
  },
)

test('a burst of changes makes one write per key, and steady changes cannot put it off', async () => {
  const disk = new Map()
  const storage = webStorage(disk)
  const { query } = load(storage)
  for (let count = 1; count <= 25; count++) {
    query.hydrate(['a', 'b'], count)
    expect(storage.setItem).not.toHaveBeenCalled()
    vi.advanceTimersByTime(10)
  }
  expect(storage.setItem).toHaveBeenCalledTimes(2)
  expect(valuesOn(disk)).toEqual({ a: 25, b: 25 })
  expect(vi.getTimerCount()).toBe(0)
})

test('only confirmed values are stored', async () => {
  const disk = new Map()
  const { query, flush } = load(webStorage(disk))
  const answer = deferred()
  query.hydrate('a', 'old')
  const mutation = query.mutate('a', answer.promise, { optimistic: () => 'guess' })
  await flush()
  expect(valuesOn(disk)).toEqual({ a: 'old' })
  answer.resolve('new')
  await mutation
  await flush()
  expect(valuesOn(disk)).toEqual({ a: 'new' })
})

test('what the cache held before persist() is stored, and beats its record', async () => {
  const disk = await diskWith({ a: 'stored', b: 'stored' })
  const query = createQuery()
  query.hydrate('a', 'from the server')
  await persist(query, { storage: webStorage(disk) }).flush()
  expect(query.peek('a')).toBe('from the server')
  expect(valuesOn(disk)).toEqual({ a: 'from the server', b: 'stored' })
})

test('a value in an injected cache beats its record', async () => {
  const itemsCache = new Map([
    ['a', { item: Promise.resolve('injected'), expiresAt: new Date(Date.now() + HOUR) }],
  ])
  const { query } = load(
    webStorage(await diskWith({ a: 'stored', b: 'stored' })),
    {},
    { itemsCache },
  )
  expect(await query.query('a')).toBe('injected')
  expect(await itemsCache.get('b').item).toBe('stored')
})

test('filter keeps values out, and drops the records that it no longer accepts', async () => {
  const disk = await diskWith({ secret: 1, a: 1, b: 1 })
  const filter = (key, value) => key !== 'secret' && value !== 'private'
  const { query, flush } = load(webStorage(disk), { filter })
  expect(query.keys()).toEqual(['a', 'b'])
  query.hydrate('b', 'private')
  await flush()
  expect([...disk.keys()]).toEqual([nameOf('a')])
})

test('stop() saves what was waiting, and then leaves storage alone', async () => {
  const disk = new Map()
  const { query, stop, flush } = load(asyncStorage(disk))
  query.hydrate('a', 1)
  stop()
  stop()
  query.hydrate('b', 2)
  await flush()
  await query.clear()
  await vi.runAllTimersAsync()
  expect(valuesOn(disk)).toEqual({ a: 1 })
})

test('two storages can serve one instance, and stop in any order', async () => {
  const query = createQuery({ fetcher: () => 'fetched' })
  const disks = [await diskWith({ a: 1 }), await diskWith({ b: 2 })]
  const [first, second] = ['a', 'b'].map((own, index) =>
    persist(query, { storage: asyncStorage(disks[index]), filter: (key) => key === own }),
  )
  expect(await Promise.all(['a', 'b', 'c'].map((key) => query.query(key)))).toEqual([
    1,
    2,
    'fetched',
  ])
  first.stop()
  await query.forget()
  await second.flush()
  expect(disks.map((disk) => valuesOn(disk))).toEqual([{ a: 1 }, {}])
  second.stop()
  expect(await query.query('a')).toBe('fetched')
})

test.runIf(isLong)('20,000 records load from synchronous storage', async () => {
  const values = Object.fromEntries(Array.from({ length: 20_000 }, (_, id) => [`/${id}`, id]))
  const disk = await diskWith(values)
  const names = [...disk.keys()]
  const storage = {
    keys: () => names,
    getItem: (name) => disk.get(name),
    setItem() {},
    removeItem() {},
  }
  expect(load(storage).query.keys()).toHaveLength(20_000)
})

test.each([
  [undefined, /options: pass an object/],
  [{}, /storage: pass a Web Storage/],
  [{ storage: { getItem() {}, setItem() {}, removeItem() {} } }, /storage: pass .* keys/],
  [{ storage: webStorage(), prefix: 1 }, /prefix: pass a string/],
  [{ storage: webStorage(), prefix: 'a#cq:' }, /prefix: pass a string that does not contain/],
  [{ storage: webStorage(), version: {} }, /version: pass a string or a number/],
  [{ storage: webStorage(), maxAge: '1d' }, /maxAge: pass a number/],
  [{ storage: webStorage(), filter: /a/ }, /filter: pass a function/],
  [{ storage: webStorage(), onError: true }, /onError: pass a function/],
])('bad options say what to pass (%#)', (options, message) => {
  const call = () => persist(createQuery(), options)
  expect(call).toThrow(TypeError)
  expect(call).toThrow(message)
})
