import { expect, onTestFinished, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import {
  asyncStorage,
  diskWith,
  load,
  manualStorage,
  nameOf,
  useFakeClock,
  valuesOn,
} from './support.ts'

useFakeClock()

test('clear() resolves only once storage is empty, of records that this tab never saw too', async () => {
  const disk = await diskWith({ a: 1 })
  const storage = manualStorage(disk)
  const { query } = load(storage)
  await storage.drain()
  await diskWith({ fromAnotherTab: 2 }, {}, {}, disk)
  disk.set(nameOf('torn'), '{').set(nameOf('newer'), `{"format":2,"updatedAt":${Date.now()}}`)
  const left = query.clear().then(() => disk.size)
  await storage.drain()
  expect(await left).toBe(0)
})

test.each([[[]], [['keys']]])('clear() beats a restore (answered so far: %j)', async (answered) => {
  const disk = await diskWith({ me: 'last user' })
  const storage = manualStorage(disk)
  const { query, ready, calls } = load(storage)
  for (const method of answered) await storage.land(method)
  query.query('me').catch(() => {})
  const cleared = query.clear()
  const next = query.query('me')
  await storage.drain()
  await Promise.all([cleared, ready])
  expect([query.keys(), disk.size, calls.length]).toEqual([[], 0, 1])
  calls[0].resolve('next user')
  expect(await next).toBe('next user')
})

test('clear() beats writes that are waiting, queued or in flight', async () => {
  const disk = new Map()
  const storage = manualStorage(disk)
  const page = load(storage)
  page.query.hydrate(['inFlight', 'queued'], 1)
  void page.flush()
  page.query.hydrate('queued', 2)
  void page.flush()
  page.query.hydrate('waiting', 3)
  const left = page.query.clear().then(() => disk.size)
  await storage.drain()
  vi.advanceTimersByTime(1000)
  await storage.drain()
  expect([await left, disk.size]).toEqual([0, 0])
})

test('a write that lands long after clear() gave up on it is removed', async () => {
  const disk = new Map()
  const storage = manualStorage(disk)
  const page = load(storage)
  await storage.drain()
  page.query.hydrate('me', 'last user')
  void page.flush()
  const [hung] = storage.calls.splice(0)
  const cleared = page.query.clear()
  await storage.drain()
  vi.advanceTimersByTime(5000)
  await storage.drain()
  await cleared
  hung.land()
  await storage.drain()
  expect([disk.size, page.errors.map(({ name }) => name)]).toEqual([0, ['TimeoutError']])
})

test('what the next user writes while storage is being emptied is kept', async () => {
  const disk = await diskWith({ me: 'last user', other: 1 })
  const storage = manualStorage(disk)
  const page = load(storage)
  await storage.drain()
  void page.query.clear()
  page.query.hydrate('me', 'next user')
  const flushed = page.flush()
  await storage.drain()
  await flushed
  expect(valuesOn(disk)).toEqual({ me: 'next user' })
})

test('a write in the same batch as clear() is not stored', async () => {
  const disk = new Map()
  const page = load(asyncStorage(disk))
  await page.query.batch(() => {
    page.query.hydrate('me', 'last user')
    return page.query.clear()
  })
  await page.flush()
  expect(disk.size).toBe(0)
})

test("after sign-out in one tab, another tab's late writes leave nothing of the last user", async () => {
  const disk = new Map()
  const storages = [asyncStorage(disk), manualStorage(disk)]
  const [here, there] = storages.map((storage) => {
    const broadcast = new BroadcastChannel('persist-sign-out')
    onTestFinished(() => broadcast.close())
    const page = load(storage, {}, { broadcast })
    page.query.subscribeBroadcast()
    return page
  })
  await storages[1].drain()
  const cleared = new Promise((resolve) =>
    there.query.subscribeAll((_, event) => event === 'cleared' && resolve()),
  )
  there.query.hydrate('inFlight', 'last user')
  void there.flush()
  there.query.hydrate('waiting', 'last user')

  vi.advanceTimersByTime(1)
  await here.query.clear()
  await cleared
  await storages[1].drain()
  vi.advanceTimersByTime(1000)
  await storages[1].drain()
  await flush()
  expect([disk.size, here.query.keys(), there.query.keys()]).toEqual([0, [], []])
})
