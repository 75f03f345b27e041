import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { createPages } from 'cellquery/signals'
import { dehydrate, rehydrate } from 'cellquery/ssr'
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { feedOptions, feedServer, itemsOf } from './feed-server.ts'
import { watch } from './support.ts'

afterEach(() => vi.useRealTimers())

const expiration = () => 60_000
const textOf = (list) => itemsOf(list.pages.value).join(' ')

/** A watched list of three pages, which shows 1 to 6. Its records start empty. */
async function loaded(style, { server = feedServer(style), ...configuration } = {}) {
  const query = createQuery({ fetcher: server.fetcher, expiration, ...configuration })
  const first = server.keyAt(0)
  const list = createPages(query, first, feedOptions)
  const { seen, stop } = watch(() => textOf(list))
  const run = async (promise) => (await Promise.all([promise, server.settleAll()]))[0]
  while (list.pages.value.length < 3) await run(list.loadMore())
  seen.length = server.asked.length = 0
  return { server, query, first, list, seen, stop, run }
}

/** Two ends of a channel between tabs, which delivers in a microtask. */
function channelPair() {
  const ends = [new EventTarget(), new EventTarget()]
  return ends.map((end, n) =>
    Object.assign(end, {
      postMessage(message) {
        const event = new MessageEvent('message', { data: structuredClone(message) })
        queueMicrotask(() => ends[1 - n].dispatchEvent(event))
      },
    }),
  )
}

describe.each(['cursor', 'number'])('pages found by %s', (style) => {
  const refreshers = {
    'a loader': ({ query, first }) => query.query(first, { fresh: true }),
    'a second list': ({ query, first }) => createPages(query, first, feedOptions).refetch(),
    async 'a server render'({ query, server, first }) {
      vi.advanceTimersByTime(60_000)
      const other = createQuery()
      other.hydrate(first, server.read(first), { expiration })
      rehydrate(query, dehydrate(other))
    },
  }

  it.each(Object.keys(refreshers))('change together after %s refreshes page 1', async (name) => {
    vi.useFakeTimers()
    const app = await loaded(style)
    app.server.insert(0)
    await app.run(refreshers[name](app))
    expect(app.seen).toEqual(['0.5 1 2 3 4 5'])
    expect(app.server.asked).toEqual([...new Set(app.server.asked)])
  })

  it('follow another tab, and the two come to rest though every answer differs', async () => {
    const server = feedServer(style)
    let count = 0
    const fetcher = async (key) => ({ ...(await server.fetcher(key)), meta: [count++] })
    const tabs = []
    for (const broadcast of channelPair())
      tabs.push(await loaded(style, { server, fetcher, broadcast }))
    for (const { query } of tabs) onTestFinished(query.subscribeBroadcast())
    server.insert(0)
    await tabs[0].run(tabs[0].query.query(tabs[0].first, { fresh: true }))
    for (const { seen } of tabs) expect(new Set(seen)).toEqual(new Set(['0.5 1 2 3 4 5']))
    expect(server.asked.length).toBeLessThan(10)
  })

  it('come back at full length after a loader ran while the list was away', async () => {
    const { server, query, first, stop, run } = await loaded(style)
    stop()
    server.insert(0)
    await run(query.query(first, { fresh: true }))
    const list = createPages(query, first, feedOptions)
    const { seen } = watch(() => textOf(list))
    await server.settleAll()
    expect(seen).toEqual(['0.5 1', '0.5 1 2 3 4 5'])
  })

  it('cost no request when all are hydrated, or when one comes back the same', async () => {
    const { server, query, first, seen, run } = await loaded(style)
    await run(query.query(first, { fresh: true }))
    server.insert(0)
    for (let key = first; key; key = server.read(key).after) {
      query.hydrate(key, server.read(key), { expiration })
    }
    await server.settleAll()
    expect([seen, server.asked]).toEqual([['0.5 1 2 3 4 5'], [first]])
  })

  it('do not bring deleted items back from the cache', async () => {
    const { server, list, run } = await loaded(style)
    server.remove(4, Infinity)
    await run(list.refetch())
    server.items.push(9)
    await run(list.refetch())
    await run(list.loadMore())
    expect(textOf(list)).toBe('1 2 3 4 9')
  })

  it('do not bring them back from storage', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const records = new Map()
    const storage = {
      getItem: async (key) => records.get(key),
      setItem: async (key, text) => void records.set(key, text),
      removeItem: async (key) => void records.delete(key),
      keys: async () => [...records.keys()],
    }
    const server = feedServer(style)
    const visit = () => {
      const query = createQuery({ fetcher: server.fetcher, expiration })
      return { query, stored: persist(query, { storage }) }
    }
    const earlier = visit()
    earlier.query.hydrate(server.keyAt(1), server.read(server.keyAt(1)), { expiration })
    await earlier.stored.flush()
    earlier.stored.stop()
    expect(records.size).toBeGreaterThan(0)

    vi.advanceTimersByTime(1000)
    server.remove(2)
    const { query, stored } = visit()
    onTestFinished(stored.stop)
    query.hydrate(server.keyAt(0), server.read(server.keyAt(0)), { expiration })
    const list = createPages(query, server.keyAt(0), feedOptions)
    await Promise.all([list.loadMore(), server.settleAll()])
    expect(textOf(list)).toBe('1 2 4 5')
  })

  it('keep a prefetched page after an edit of the one before it', async () => {
    const { server, query, list, run } = await loaded(style)
    await run(query.query(server.keyAt(3)))
    await query.mutate(server.keyAt(2), (page) => ({ ...page, items: [6] }))
    await run(list.loadMore())
    expect([textOf(list), server.asked]).toEqual(['1 2 3 4 6 7 8', [server.keyAt(3)]])
  })

  it('stop asking when catching up fails, and resume with loadMore', async () => {
    const { server, query, first, list, run } = await loaded(style)
    server.insert(0)
    query.hydrate(first, server.read(first), { expiration })
    await flush()
    server.settle('fail', 0)
    await server.settleAll()
    expect([server.asked.length, list.error.value.message]).toEqual([1, 'down'])
    await run(list.loadMore())
    expect(textOf(list)).toMatch(/^0.5 1 2 3 4 5/)
  })
})

it('refetches nothing when only a field beside the items has changed', async () => {
  const { server, query, first, list, run } = await loaded('number')
  server.insert(8)
  await run(query.query(first, { fresh: true }))
  expect([list.pages.value[0].version, server.asked]).toEqual([1, [first]])
})

it.each([
  ['invalidated', (query) => query.invalidate()],
  ['refreshed by a loader', (query) => query.query('0')],
])('keeps moving when it is %s every 60 ms, and answers take 100 ms', async (_, disturb) => {
  vi.useFakeTimers()
  let version = 0
  const fetcher = (key) => {
    const page = { items: [version], after: String(Number(key) + 1) }
    return new Promise((resolve) => setTimeout(resolve, 100, page))
  }
  const query = createQuery({ fetcher, expiration: () => 0 })
  const list = createPages(query, '0', feedOptions)
  const { seen } = watch(() => itemsOf(list.pages.value))
  const waits = []
  const timer = setInterval(() => (version++, waits.push(disturb(query))), 60)
  void list.loadMore().then(list.loadMore).then(list.loadMore)
  await vi.advanceTimersByTimeAsync(1500)
  expect(list.pages.value).toHaveLength(3)

  for (let round = 0; round < 5; round++) {
    const before = seen.at(-1)
    await vi.advanceTimersByTimeAsync(400)
    for (const at of [0, 1, 2]) expect(seen.at(-1)[at]).toBeGreaterThan(before[at])
  }

  clearInterval(timer)
  const last = Promise.all([...waits, query.invalidate()]).then(() => seen.at(-1))
  await vi.advanceTimersByTimeAsync(1000)
  expect([await last, vi.getTimerCount()]).toEqual([[version, version, version], 0])
})

it('replaces a request that was left to finish, once it has hung for ten seconds', async () => {
  vi.useFakeTimers()
  const answers = ['old', new Promise(() => {}), new Promise(() => {})]
  const query = createQuery({
    fetcher: async () => ({ items: [(await answers.shift()) ?? 'new'] }),
  })
  const list = createPages(query, '0', { next: () => null })
  const { seen } = watch(() => itemsOf(list.pages.value))
  const shownAfter = []
  for (const wait of [1, 1, 9000, 1000]) {
    await vi.advanceTimersByTimeAsync(wait)
    void query.invalidate()
    await vi.advanceTimersByTimeAsync(1)
    shownAfter.push(...seen.at(-1))
  }
  expect(shownAfter).toEqual(['old', 'old', 'old', 'new'])
})

it('leaves an answer expired if it was invalidated on its way and the list has gone', async () => {
  const { server, query, first, stop } = await loaded('number')
  for (let times = 0; times < 3; times++) await Promise.race([query.invalidate(), flush()])
  stop()
  await server.settleAll()
  expect([server.asked, query.cell(first).isExpired.value]).toEqual([[first, first], true])
})
