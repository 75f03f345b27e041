import { defineMutation } from 'cellquery'
import { createMutation } from 'cellquery/signals'
import { describe, expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import {
  advance,
  createBrowser,
  httpError,
  loadTab,
  networkError,
  useFakeClock,
} from './support.ts'

useFakeClock()

/** `one` is sending `a`, and behind it waits the `b` of `two`, whose caller has `promise`. */
async function twoTabs(options, platform) {
  const browser = createBrowser(platform)
  const [one, two] = [await loadTab(browser, options), await loadTab(browser, options)]
  one.add('a')
  await advance(1)
  const promise = two.add('b')
  await flush()
  return { browser, one, two, promise }
}

test('every tab adds while offline, each shows all the writes, and one sends', async () => {
  const browser = createBrowser()
  browser.setOnline(false)
  const tabs = [await loadTab(browser), await loadTab(browser), await loadTab(browser)]
  for (const round of [1, 2]) tabs.forEach((tab, index) => tab.add(`${index}.${round}`))
  await flush()
  const order = tabs[0].shown()
  expect([order.length, browser.disk.size]).toEqual([6, 6])
  for (const tab of tabs) expect([tab.shown(), tab.pending()]).toEqual([order, order])

  browser.setOnline(true)
  await flush()
  for (let count = 0; count < 6; count++) await tabs[0].answer()
  expect(tabs.map((tab) => tab.sent())).toEqual([order, [], []])
  for (const tab of tabs) expect([tab.shown(), tab.pending()]).toEqual([order, []])
})

test('another tab takes over when the sending one closes', async () => {
  const { one, two } = await twoTabs()
  expect(two.sent()).toEqual([])
  one.close()
  await flush()
  await two.answer()
  expect(two.sent()).toEqual(['a', 'b'])
  expect(two.requests[0].idempotencyKey).toBe(one.requests[0].idempotencyKey)
})

describe('a write that another tab has sent', () => {
  const definition = { confirm: (edit, saved) => edit('list', (items) => [...items, saved]) }

  test.each([
    ['no cache sync', false, undefined],
    ['cache sync', true, undefined],
    ['cache sync that is quicker than the outbox', true, 'cellquery-outbox:ann'],
    ['cache sync that is slower than the outbox', true, 'app'],
  ])('settles its caller and is applied once, with %s', async (_, syncs, slow) => {
    const { browser, one, two, promise } = await twoTabs({ syncs, definition })
    const { carry } = browser
    browser.carry = (deliver, from) =>
      from.name === slow ? setTimeout(() => deliver(), 10) : carry(deliver)
    const seen = []
    two.query.cell('list').value.subscribe((items) => seen.push(items))
    await one.answer('A')
    await one.answer('B')
    await advance(5000)
    expect(await promise).toBe('B')
    for (const tab of [one, two]) expect(tab.shown()).toEqual(['a', 'A', 'b', 'B'])
    for (const items of seen) expect(new Set(items).size).toBe(items.length)
    expect([two.sent(), two.pending()]).toEqual([[], []])
  })

  test('leaves its edit in a tab that had not yet read its record', async () => {
    const browser = createBrowser()
    const [one, two] = [await loadTab(browser), await loadTab(browser)]
    const reading = deferred()
    two.beforeStorage = () => reading.promise
    one.add('a')
    await flush()
    await one.answer()
    reading.resolve()
    await advance(5000)
    expect([two.shown(), two.pending()]).toEqual([['a'], []])
  })

  test('keeps its edit and expires the key, if the result cannot cross tabs', async () => {
    const { one, two, promise } = await twoTabs({ definition })
    await one.answer('A')
    two.query.hydrate('list', [], { expiration: () => Infinity })
    await one.answer({ method() {} })
    expect(await promise).toBe(undefined)
    expect([two.shown(), two.query.cell('list').isExpired.value]).toEqual([['b'], true])
  })

  test('is not sent again if the lock comes before the message', async () => {
    const { browser, one, two, promise } = await twoTabs()
    browser.carry = (deliver) => setTimeout(() => deliver(), 500)
    await one.answer('A')
    await one.answer('B')
    await advance(5000)
    expect([await promise, two.sent(), two.shown()]).toEqual(['B', [], ['a', 'b']])
  })

  test('ends in a tab that opened too late for the message', async () => {
    const { browser, one } = await twoTabs()
    await one.answer()
    const removing = deferred()
    one.beforeStorage = (method) => method === 'removeItem' && removing.promise
    await one.answer()
    const late = await loadTab(browser)
    expect(late.pending()).toEqual(['b'])
    removing.resolve()
    await advance(1000)
    expect([late.pending(), late.sent(), late.shown()]).toEqual([[], [], ['b']])
  })
})

test('a refusal, a retry and a discard reach every tab', async () => {
  const { browser, one, two, promise } = await twoTabs()
  await one.answer()
  await one.refuse(httpError(403, 'No'))
  await expect(promise).rejects.toMatchObject({ name: 'HttpError', status: 403, body: 'No' })
  for (const tab of [one, two]) expect([tab.shown(), tab.failed()]).toEqual([['a'], ['b']])
  browser.setOnline(false)
  await two.outbox.retry()
  await flush()
  for (const tab of [one, two]) expect([tab.shown(), tab.failed()]).toEqual([['a', 'b'], []])
  await one.outbox.discard(one.outbox.pending.value[0].id)
  await flush()
  for (const tab of [one, two]) expect([tab.shown(), tab.pending()]).toEqual([['a'], []])
})

test('a 401 pauses every tab, and retry() in any ends the pause', async () => {
  const { one, two } = await twoTabs()
  await one.refuse(httpError(401))
  await advance(600_000)
  expect([...one.sent(), ...two.sent()]).toEqual(['a'])
  expect(two.onError.mock.calls).toMatchObject([[{ status: 401 }, { args: 'a' }]])
  await two.outbox.retry()
  await flush()
  expect([...one.sent(), ...two.sent()]).toEqual(['a', 'a'])
})

test('a write is found whose tab closed between storing it and saying so', async () => {
  const browser = createBrowser()
  const [one, two] = [await loadTab(browser), await loadTab(browser)]
  two.beforeStorage = (_, name, text) => {
    browser.disk.set(name, text)
    two.close()
  }
  two.add('a')
  await advance(1000)
  expect(one.sent()).toEqual(['a'])
})

test('order holds where a message comes before its record can be seen', async () => {
  const browser = createBrowser()
  browser.setOnline(false)
  const one = await loadTab(browser)
  const copy = new Map()
  const two = await loadTab({ ...browser, disk: copy })
  one.add('a')
  await flush()
  one.add('b')
  browser.carry = (deliver) => {
    if (browser.disk.size === 2) browser.disk.forEach((text, name) => copy.set(name, text))
    deliver()
  }
  await flush()
  expect(two.pending()).toEqual(['a', 'b'])
})

test('a tab of an older release leaves the sending to one that knows every write', async () => {
  const browser = createBrowser()
  browser.setOnline(false)
  const star = defineMutation('star', { send: vi.fn(() => deferred().promise) })
  const old = await loadTab(browser)
  const next = await loadTab(browser, { mutations: [star] })
  createMutation(next.query, star).mutate('x')
  next.add('a')
  await advance(60_000)
  browser.setOnline(true)
  await advance(60_000)
  expect([old.failed(), old.sent(), star.send.mock.calls.length]).toEqual([['x'], [], 1])
  next.close()
  await flush()
  expect(old.sent()).toEqual(['a'])
})

describe('without Web Locks', () => {
  test('a write is left to its own tab for a moment, and then sent by any', async () => {
    const { browser, one, two, promise } = await twoTabs({}, { hasLocks: false })
    await one.answer()
    expect([one.sent(), two.sent()]).toEqual([['a'], ['b']])
    await two.refuse(networkError())
    await advance(1000)
    await one.answer('B')
    expect([await promise, browser.disk.size, two.shown()]).toEqual(['B', 0, ['a', 'b']])
  })

  test('a pause ends when another tab gets the same write through', async () => {
    const { one, two } = await twoTabs({}, { hasLocks: false })
    await advance(1000)
    await one.refuse(httpError(401))
    await two.answer()
    expect(two.sent()).toEqual(['a', 'b'])
  })

  test('a frame that is refused the lock sends all the same', async () => {
    const browser = createBrowser()
    browser.locks.request = () => Promise.reject(new DOMException('Denied', 'SecurityError'))
    const tab = await loadTab(browser, { definition: { send: () => 'saved' } })
    expect(await tab.add('a')).toBe('saved')
  })
})
