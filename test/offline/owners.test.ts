import { createQuery } from 'cellquery'
import { createOutbox } from 'cellquery/offline'
import { expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import {
  advance,
  createBrowser,
  leaveWrites,
  loadTab,
  networkError,
  useFakeClock,
} from './support.ts'

useFakeClock()

test.each([
  ['clear()', (tab) => tab.query.clear()],
  ['stop()', (tab) => tab.outbox.stop()],
])(
  'after %s the next user neither sees nor sends the writes, and the owner does',
  async (_, end) => {
    const browser = createBrowser()
    const tab = await loadTab(browser)
    const first = tab.add('a')
    await flush()
    const unstored = tab.add('b')
    end(tab)
    expect([tab.pending(), tab.shown() ?? []]).toEqual([[], []])
    expect(tab.requests[0].signal.aborted).toBe(true)
    for (const promise of [first, unstored]) await expect(promise).rejects.toThrow(/kept/)

    tab.query.hydrate('list', [])
    tab.start('bob')
    tab.add('c')
    await flush()
    expect([tab.shown(), tab.pending(), tab.sent()]).toEqual([['c'], ['c'], ['a', 'c']])

    end(tab)
    await tab.start('ann').ready
    await flush()
    expect([tab.pending(), tab.sent().at(-1)]).toEqual([['a', 'b'], 'a'])
  },
)

test('an outbox that follows at once finds the write that the last was storing', async () => {
  const browser = createBrowser({ hasLocks: false, hasChannels: false })
  const tab = await loadTab(browser)
  tab.beforeStorage = (method) =>
    method === 'setItem' && new Promise((done) => setTimeout(done, 50))
  tab.add('a')
  tab.outbox.stop()
  tab.start()
  await advance(50)
  expect(tab.sent()).toEqual(['a'])
})

test('stop() leaves no timer, lock or channel, and later calls go straight out', async () => {
  const browser = createBrowser()
  const tab = await loadTab(browser)
  tab.add('a')
  await flush()
  await tab.refuse(networkError())
  tab.outbox.stop()
  await flush()
  expect([vi.getTimerCount(), browser.locks.count(), browser.openChannels()]).toEqual([0, 0, 0])
  tab.add('b')
  expect([tab.sent(), browser.disk.size]).toEqual([['a', 'b'], 1])
})

test('a request that succeeds after clear() removes its record, and edits nothing', async () => {
  const browser = createBrowser()
  const tab = await loadTab(browser)
  tab.add('a')
  await flush()
  await tab.query.clear()
  tab.query.hydrate('list', [])
  await tab.answer()
  expect([tab.shown(), browser.disk.size]).toEqual([[], 0])
})

test('writes discarded just before clear() are gone when it resolves', async () => {
  const browser = createBrowser()
  await leaveWrites(browser, ['a', 'b'])
  const tab = await loadTab(browser)
  for (const { id } of tab.outbox.pending.value) tab.outbox.discard(id)
  await tab.query.clear()
  expect(browser.disk.size).toBe(0)
})

test('no name of an owner reaches the records of another', async () => {
  const browser = createBrowser()
  const owners = ['a', 'a#cq:', 'a%23cq:', 'a:b', '\ud800', 0]
  for (const owner of owners) await leaveWrites(browser, [owner], { owner })
  for (const owner of owners) expect((await loadTab(browser, { owner })).pending()).toEqual([owner])
})

test.each([true, false])(
  'clear() in another tab stops the sending (cache sync: %s)',
  async (syncs) => {
    const browser = createBrowser()
    const [one, two] = [await loadTab(browser, { syncs }), await loadTab(browser, { syncs })]
    browser.setOnline(false)
    two.add('a')
    await flush()
    await one.query.clear()
    browser.setOnline(true)
    await advance(600_000)
    expect([one.sent(), two.sent(), two.pending()]).toEqual([[], [], syncs ? [] : ['a']])
    one.start()
    await flush()
    expect([...one.sent(), ...two.sent()]).toEqual(['a'])
  },
)

test('clear() pauses the other tabs when stop() came first, too', async () => {
  const browser = createBrowser()
  const [one, two] = [await loadTab(browser), await loadTab(browser)]
  browser.setOnline(false)
  two.add('a')
  one.outbox.stop()
  await flush()
  await one.query.clear()
  await one.start('bob').ready
  browser.setOnline(true)
  await advance(600_000)
  expect([two.sent(), two.pending(), browser.openChannels()]).toEqual([[], ['a'], 2])
})

test('clear() is no sign-out of an owner whose outbox has been replaced', async () => {
  const browser = createBrowser()
  const [one, two] = [await loadTab(browser), await loadTab(browser)]
  one.outbox.stop()
  one.start('bob')
  await one.query.clear()
  two.add('a')
  await flush()
  expect(two.sent()).toEqual(['a'])
})

test('a tab that hears of a clear() late does not pause the owner who has come back', async () => {
  const browser = createBrowser()
  const [one] = [await loadTab(browser, { syncs: true }), await loadTab(browser, { syncs: true })]
  one.query.clear()
  one.start()
  one.add('a')
  await flush()
  expect(one.sent()).toEqual(['a'])
})

test('bad arguments are refused by name', async () => {
  const tab = await loadTab(createBrowser())
  const good = { storage: tab.storage, mutations: [tab.definition], owner: 'ann' }
  const refusal = (name) =>
    expect.objectContaining({ name: 'TypeError', message: expect.stringContaining(name) })
  for (const [name, values] of Object.entries({
    storage: [undefined, {}],
    mutations: [undefined, [() => {}], [tab.definition, { ...tab.definition }]],
    owner: [undefined, null, '', NaN, {}],
    onError: [1],
  })) {
    for (const value of values) {
      expect(() => createOutbox(createQuery(), { ...good, [name]: value })).toThrow(refusal(name))
    }
  }
  expect(() => createOutbox({}, good)).toThrow(refusal('query'))
  expect(() => createOutbox(createQuery())).toThrow(refusal('options'))
  expect(() => createOutbox(tab.query, good)).toThrow(refusal('stop()'))
  expect(() => tab.outbox.discard()).toThrow(refusal('id'))
  expect(() => tab.outbox.retry({})).toThrow(refusal('id'))
})
