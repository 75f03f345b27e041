import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { createCollection } from 'cellquery/signals'
import { dehydrate, rehydrate, rehydrateStream } from 'cellquery/ssr'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import {
  diskWith,
  forAnHour,
  load,
  manualStorage,
  useFakeClock,
  valuesOn,
  webStorage,
} from '../persist/support.ts'
import { streamOf } from '../ssr/support.tsx'
import { flush, manualFetcher } from '../support/async.ts'

useFakeClock()

describe.each(['storage', 'stream'])('with the %s set up first', (first) => {
  /** A page that is still arriving, whose server is loading the key `k`. */
  async function open(disk = new Map()) {
    vi.advanceTimersByTime(60_000)
    const stream = await streamOf('k')
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const storage = manualStorage(disk)
    if (first === 'stream') rehydrateStream(query)
    const persistence = persist(query, { storage })
    if (first === 'storage') rehydrateStream(query)
    onTestFinished(persistence.stop)
    return { query, calls, storage, stream, persistence }
  }

  test("a request waits for both, and the server's value is stored", async () => {
    const disk = new Map()
    const { query, calls, storage, stream, persistence } = await open(disk)
    const result = query.query('k')
    await storage.drain()
    await stream.answer('served')
    persistence.flush()
    await storage.drain()
    expect([await result, calls.length, valuesOn(disk)]).toEqual(['served', 0, { k: 'served' }])
  })

  test("the server's value beats a record that is read after it", async () => {
    const { query, calls, storage, stream } = await open(await diskWith({ k: 'stored' }))
    const result = query.query('k')
    await stream.answer('served')
    await storage.drain()
    expect([await result, query.peek('k'), calls.length]).toEqual(['served', 'served', 0])
  })

  test("an expired record does not pass for the server's value when its load fails", async () => {
    const { query, calls, storage, stream } = await open(await diskWith({ k: 'stored' }, {}))
    const result = query.query('k', { stale: false })
    await storage.drain()
    await stream.fail()
    expect(calls).toHaveLength(1)
    calls[0].resolve('fetched')
    expect(await result).toBe('fetched')
  })

  test.each(['storage', 'stream'])(
    'the %s can end first, under a waiting request',
    async (ends) => {
      const { query, calls, stream, persistence } = await open()
      const [endFirst, endSecond] =
        ends === 'storage' ? [persistence.stop, stream.end] : [stream.end, persistence.stop]
      query.query('k')
      endFirst()
      await flush()
      expect(calls).toHaveLength(0)
      endSecond()
      await flush()
      query.query('other')
      expect(calls.map(({ key }) => key)).toEqual(['k', 'other'])
    },
  )

  test('after clear, neither the record nor the streamed value comes back', async () => {
    const disk = await diskWith({ k: 'stored' })
    const { query, calls, storage, stream } = await open(disk)
    query.query('k').catch(() => {})
    await storage.land('keys')
    query.clear()
    await stream.answer('served')
    await storage.drain()
    expect([query.keys(), disk.size, calls.length]).toEqual([[], 0, 0])
  })
})

test("an invalidation on the last visit does not expire the server's new value", async () => {
  const disk = new Map()
  const earlier = load(webStorage(disk))
  earlier.query.hydrate('k', 'stored', forAnHour)
  await earlier.query.invalidate()
  await earlier.flush()
  vi.advanceTimersByTime(60_000)

  const server = createQuery()
  server.hydrate('k', 'served', forAnHour)
  const { query, calls } = load(webStorage(disk))
  rehydrate(query, dehydrate(server))
  expect([await query.query('k'), calls.length]).toEqual(['served', 0])
})

test.each([
  ['forget', [], 0],
  ['invalidate', ['k'], 1],
])('%s by tag reaches a value that is still on its way', async (method, keys, fetches) => {
  const stream = await streamOf('k', { tags: ['posts'], ...forAnHour })
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher })
  rehydrateStream(query)
  await query[method]({ tags: ['posts'] })
  await stream.answer('served')
  expect(query.keys()).toEqual(keys)
  for (const key of keys) await query.query(key)
  expect(calls).toHaveLength(fetches)
})

test("a server's later value replaces its earlier one, which a collection has merged into", async () => {
  const query = createQuery()
  createCollection(query, 'todos', { keys: { prefix: '/todos' } })
  const server = createQuery()
  server.hydrate('/todos', [{ id: 1 }])
  server.hydrate('/todos/1', { id: 1, done: true })
  const first = dehydrate(server)
  vi.advanceTimersByTime(10)
  server.hydrate('/todos', [{ id: 1 }, { id: 2 }])
  const second = dehydrate(server)
  vi.advanceTimersByTime(100)
  rehydrate(query, first)
  rehydrate(query, second)
  expect(query.peek('/todos')).toEqual([{ id: 1, done: true }, { id: 2 }])
})
