import { effect } from '@preact/signals-core'
import { createResource } from 'cellquery/signals'
import { describe, expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import {
  asyncStorage,
  diskWith,
  forAnHour,
  load,
  manualStorage,
  useFakeClock,
  valuesOn,
} from './support.ts'

useFakeClock()

/** A page whose storage has been asked for the record of "a", and has not answered yet. */
async function restoring(writeOptions = { ...forAnHour, tags: ['t'] }) {
  const disk = await diskWith({ a: 'stored' }, writeOptions)
  const storage = manualStorage(disk)
  const page = load(storage)
  await storage.land('keys')
  async function finish() {
    await storage.drain()
    void page.flush()
    await storage.drain()
  }
  return { disk, storage, finish, ...page }
}

describe('a query made while restoring', () => {
  test('gets a fresh record without fetching', async () => {
    const { query, calls, finish } = await restoring()
    const result = query.query('a')
    await finish()
    expect(await result).toBe('stored')
    expect([calls, query.keys('resolvers'), vi.getTimerCount()]).toEqual([[], [], 0])
  })

  test('does not wait for the list of keys', async () => {
    const storage = manualStorage(await diskWith({ a: 'stored' }))
    const result = load(storage).query.query('a')
    await storage.land('getItem')
    expect(await result).toBe('stored')
  })

  test('gets an expired record, and revalidates it', async () => {
    const { query, calls, finish } = await restoring({})
    const result = query.query('a')
    await finish()
    expect(await result).toBe('stored')
    expect(calls).toHaveLength(1)
    calls[0].resolve('fetched')
    await flush()
    expect(query.peek('a')).toBe('fetched')
  })

  test.each([[[{ stale: false }]], [[{}, { stale: false }]]])(
    'never gets an expired record with stale: false (%j)',
    async (options) => {
      const { query, calls, finish } = await restoring({})
      const result = options.map((each) => query.query('a', each)).at(-1)
      await finish()
      calls[0].resolve('fetched')
      expect(await result).toBe('fetched')
    },
  )

  test('fetches at once with fresh, or if it has no record', async () => {
    const { query, calls, finish } = await restoring()
    const result = query.query('a', { fresh: true })
    void query.query('b')
    expect(calls.map(({ key }) => key)).toEqual(['a', 'b'])
    await finish()
    calls[0].resolve('fetched')
    expect(await result).toBe('fetched')
  })

  test('fetches after half a second, and a late record does not replace the answer', async () => {
    const { query, calls, finish, disk } = await restoring()
    const result = query.query('a')
    vi.advanceTimersByTime(499)
    expect(calls).toHaveLength(0)
    vi.advanceTimersByTime(1)
    calls[0].resolve('fetched')
    await result
    await finish()
    expect([query.peek('a'), valuesOn(disk), calls.length]).toEqual([
      'fetched',
      { a: 'fetched' },
      1,
    ])
  })

  test('can be aborted, and then never fetches', async () => {
    const { query, calls, finish } = await restoring()
    const result = query.query('a').catch((error) => error.name)
    query.abort('a')
    await vi.advanceTimersByTimeAsync(500)
    await finish()
    expect([await result, calls]).toEqual(['AbortError', []])
  })

  test('goes ahead when persistence stops', async () => {
    const { query, calls, stop, ready, finish } = await restoring()
    void query.query('a')
    stop()
    await ready
    await finish()
    expect([calls.length, query.keys()]).toEqual([1, []])
  })

  test('serves a resource', async () => {
    const { query, calls, finish } = await restoring()
    const resource = createResource(query, 'a')
    const seen = []
    const dispose = effect(() => void seen.push([resource.value.value, resource.isLoading.value]))
    await finish()
    dispose()
    expect(seen).toEqual([
      [undefined, true],
      ['stored', false],
    ])
    expect(calls).toEqual([])
  })

  test.each([
    [false, { a: 'stored' }],
    [true, {}],
  ])('that fails, with removeOnError %s, leaves %j', async (removeOnError, left) => {
    const { query, calls, finish, disk } = await restoring()
    const result = query.query('a', { removeOnError })
    vi.advanceTimersByTime(500)
    calls[0].reject('offline')
    await expect(result).rejects.toBe('offline')
    await finish()
    expect([query.peek('a'), query.cell('a').error.value, valuesOn(disk)]).toEqual([
      left.a,
      'offline',
      left,
    ])
  })
})

test('a write made while restoring wins', async () => {
  const { query, finish, disk } = await restoring()
  await query.mutate('a', 'written')
  await finish()
  expect([query.peek('a'), valuesOn(disk)]).toEqual(['written', { a: 'written' }])
})

test('so does one that has been evicted since', async () => {
  const { query, finish } = await restoring()
  query.configure({ maxEntries: 1 })
  query.hydrate('a', 'written')
  query.hydrate('b', 1)
  await query.forget('b')
  await finish()
  expect(query.peek('a')).toBeUndefined()
})

const selectors = [
  'a',
  ['a'],
  /^a/g,
  { prefix: 'a' },
  { tags: ['t'] },
  (key) => key === 'a',
  undefined,
].map((each) => [each])

test.each(selectors)('forget(%o) reaches a record that is being read', async (selector) => {
  const { query, finish, disk } = await restoring()
  await query.forget(selector)
  await finish()
  expect([query.keys(), disk.size]).toEqual([[], 0])
})

test.each(selectors)('invalidate(%o) reaches a record that is being read', async (selector) => {
  const { query, finish, disk } = await restoring()
  await query.invalidate(selector)
  await finish()
  const next = load(asyncStorage(disk))
  await next.ready
  for (const each of [query, next.query]) {
    expect([each.peek('a'), each.cell('a').isExpired.value]).toEqual(['stored', true])
  }
})

test('selectors that do not match leave the record be', async () => {
  const { query, finish } = await restoring()
  await query.forget({ tags: ['other'] })
  await query.invalidate({ prefix: 'b' })
  await finish()
  expect([query.peek('a'), query.cell('a').isExpired.value]).toEqual(['stored', false])
})
