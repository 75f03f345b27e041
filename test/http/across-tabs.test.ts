import { createQuery } from 'cellquery'
import { acrossTabs, httpFetcher } from 'cellquery/http'
import { persist } from 'cellquery/persist'
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'
import wire from './fixtures/tab-messages-v1.json' with { type: 'json' }
import { createLocks } from './support.ts'

let locks, fetcher, calls, tabs

beforeEach(() => {
  vi.useFakeTimers({ now: wire.want.askedAt })
  locks = createLocks()
  vi.stubGlobal('navigator', { locks, userAgent: 'Mozilla/5.0' })
  ;({ fetcher, calls } = manualFetcher())
  tabs = []
})

afterEach(async () => {
  for (const query of tabs) query.abort()
  await pass(1000)
  vi.useRealTimers()
  expect(locks.held()).toEqual([])
})

function tab(options, inner = fetcher) {
  tabs.push(createQuery({ fetcher: acrossTabs(inner, options) }))
  return tabs.at(-1)
}

/** Delivers the messages that are on their way, and then moves the clock. */
async function pass(time = 1) {
  for (let turn = 0; turn < 5; turn++) await flush()
  await vi.advanceTimersByTimeAsync(time)
}

async function ask(count, options) {
  const results = []
  for (let index = 0; index < count; index++) {
    results.push(tab(options).query('/board'))
    await pass()
  }
  return results
}

function listen() {
  const channel = new BroadcastChannel(wire.name)
  const heard = []
  channel.onmessage = ({ data }) => heard.push(data)
  onTestFinished(() => channel.close())
  return { channel, heard }
}

test('one tab fetches for all', async () => {
  const results = await ask(5)
  const value = { at: new Date(0), seen: new Map([[1, new Set([2n])]]), bytes: Uint8Array.of(1) }
  calls[0].resolve(value)
  expect(await Promise.all(results)).toEqual(Array(5).fill(value))
  expect(calls).toHaveLength(1)
})

test('a call after the answer fetches at once', async () => {
  const shared = acrossTabs(() => fetcher.mock.calls.push([]))
  expect([await shared('k'), await shared('k')]).toEqual([1, 2])
})

test.each([
  ['invalidate', (query) => query.invalidate({ prefix: '/' })],
  ['clear', (query) => query.clear()],
  ['forget', (query) => query.forget()],
  ['a write', (query) => query.mutate('/board', 'written')],
  ['fresh', (query) => query.configure({ fresh: true })],
])('an answer asked for before %s is not taken', async (_, change) => {
  const [first] = await ask(1)
  const query = tab()
  await change(query)
  const second = query.query('/board', { stale: false })
  await pass()
  calls[0].resolve('old')
  await pass(0)
  await pass(0)
  calls[1].resolve('new')
  expect([await first, await second]).toEqual(['old', 'new'])
})

test.each([
  ['fails', () => calls[0].reject(new Error('down'))],
  ['aborts', () => tabs[0].abort()],
])('when the leader %s, one other tab takes over', async (_, end) => {
  const [first, ...rest] = await ask(4)
  end()
  await pass()
  calls[1].resolve('second')
  await expect(first).rejects.toThrow()
  expect(await Promise.all(rest)).toEqual(['second', 'second', 'second'])
  expect(calls).toHaveLength(2)
})

test('when leaders hang, one tab takes over after each timeout, and all get the answer', async () => {
  const results = await ask(5, { timeout: 100 })
  expect(calls).toHaveLength(1)
  await pass(100)
  expect(calls).toHaveLength(2)
  await pass(100)
  calls[2].resolve('third')
  expect(await Promise.all(results)).toEqual(Array(5).fill('third'))
  expect(calls).toHaveLength(3)
})

test.each([{ run() {} }, [new Map([[1, new (class Card {})()]])]])(
  'a value that cloning would spoil sends each tab to fetch its own (%#)',
  async (value) => {
    const { heard } = listen()
    const results = await ask(3)
    calls[0].resolve(value)
    await pass(0)
    expect(calls).toHaveLength(3)
    for (const call of calls) call.resolve(value)
    for (const result of results) expect(await result).toBe(value)
    expect(heard).toContainEqual(wire.alone)
  },
)

test('scopes do not share', async () => {
  await ask(1, { scope: 'a' })
  await ask(1, { scope: () => 'b' })
  expect(calls).toHaveLength(2)
})

test.each([
  ['no locks', () => ({})],
  ['locks denied', () => ({ locks: { request: () => Promise.reject(new Error('denied')) } })],
  ['a server', () => ({ locks, userAgent: 'Node.js/24' })],
])('with %s, each fetches for itself', async (_, navigator) => {
  vi.stubGlobal('navigator', navigator())
  const results = await ask(2)
  calls.forEach((call, index) => call.resolve(index))
  expect(await Promise.all(results)).toEqual([0, 1])
})

test('sends version 1 of the wire format', async () => {
  const { heard } = listen()
  const headers = { etag: '"7"', 'cache-control': 'max-age=60' }
  const fetch = async () => Response.json({ cards: 3 }, { headers })
  await tab({}, httpFetcher({ fetch })).query('/board')
  await pass(0)
  expect(heard).toEqual([wire.want, wire.answer])
})

test('reads version 1 of the wire format, hints included, and ignores anything else', async () => {
  const { channel } = listen()
  await ask(1)
  vi.setSystemTime(wire.want.askedAt)
  const fetch = vi.fn(async () => new Response(null, { status: 304 }))
  const query = tab({}, httpFetcher({ fetch }))
  const result = query.query('/board')
  const wrong = { ...wire.answer, value: 'wrong' }
  const junk = [null, 'x', { ...wrong, version: 2 }, { ...wrong, responses: [null] }]
  for (const message of [...junk, wire.answer]) channel.postMessage(message)
  const value = await result
  expect(value).toEqual({ cards: 3 })
  expect(query.expiration('/board') - Date.now()).toBe(60_000)
  expect(await query.query('/board', { fresh: true })).toBe(value)
  expect(fetch.mock.calls[0][1].headers.get('if-none-match')).toBe('"7"')
})

test('refuses bad arguments', () => {
  expect(() => acrossTabs()).toThrow('invalid fetcher: pass')
  expect(() => acrossTabs(fetcher, { scope: 1 })).toThrow('invalid scope: pass')
})

test('with tab sync, a follower does not pass an old answer on to a tab that needs a new one', async () => {
  const [leader, strict, follower] = [tab(), tab(), tab()]
  for (const query of tabs) {
    query.configure({ broadcast: new BroadcastChannel('sync') })
    query.subscribeBroadcast()
    onTestFinished(() => query.broadcast().close())
  }
  leader.query('/board')
  await pass()
  const result = strict.query('/board', { fresh: true })
  await pass()
  follower.query('/board')
  await pass()
  calls[0].resolve('old')
  await pass()
  await pass()
  calls[1].resolve('new')
  expect(await result).toBe('new')
  await pass()
  expect(tabs.map((query) => query.peek('/board'))).toEqual(['new', 'new', 'new'])
})

test.each([
  ['max-age=60', 2],
  ['no-store', 0],
])('with %s, %i of two tabs store the value', async (control, stored) => {
  const setItem = vi.fn()
  const storage = { getItem: () => null, setItem, removeItem() {}, keys: () => [] }
  const fetch = (url, init) => fetcher(url, init)
  const saves = [1, 2].map(() => persist(tab({}, httpFetcher({ fetch })), { storage }))
  await Promise.all(saves.map(({ ready }) => ready))
  const results = tabs.map((query) => query.query('/board'))
  await pass()
  calls[0].resolve(Response.json(1, { headers: { 'cache-control': control } }))
  expect(await Promise.all(results)).toEqual([1, 1])
  await Promise.all(saves.map((each) => each.flush()))
  expect(setItem.mock.calls.filter(([name]) => name.includes('board'))).toHaveLength(stored)
  for (const each of saves) each.stop()
})
