import { expect, test } from 'vitest'
import { flush } from '../support/async.ts'
import { isLong } from '../support/long.ts'
import { advance, createBrowser, leaveWrites, loadTab, openTab, useFakeClock } from './support.ts'

useFakeClock()

const COUNT = isLong ? 10_000 : 200
const numbers = (length) => Array.from({ length }, (_, index) => index)

test.each([false, true])(
  'loading and draining cost the same for each write (cache sync: %s)',
  { timeout: 300_000 },
  async (syncs) => {
    const browser = createBrowser()
    const work = { updaters: 0, storage: 0, listed: 0, notifications: 0 }
    const sent = []
    const options = {
      syncs,
      list: { count: 0 },
      definition: {
        send: (number) => void sent.push(number),
        optimistic: (edit) => edit('list', ({ count }) => (work.updaters++, { count: count + 1 })),
      },
      setUp(tab) {
        tab.query.cell('list').value.subscribe(() => work.notifications++)
        tab.beforeStorage = (method) => {
          work.storage++
          if (method === 'keys') work.listed += browser.disk.size
        }
      },
    }
    await leaveWrites(browser, numbers(COUNT), options)
    expect(work).toMatchObject({ updaters: COUNT, storage: COUNT + 1 })

    for (const name in work) work[name] = 0
    browser.setOnline(false)
    const tabs = [await loadTab(browser, options), await loadTab(browser, options)]
    expect(tabs.map((tab) => tab.shown().count)).toEqual([COUNT, COUNT])
    expect(work.notifications).toBeLessThan(10)
    browser.setOnline(true)
    await flush()

    expect(sent).toEqual(numbers(COUNT))
    expect([browser.disk.size, ...tabs.map((tab) => tab.shown().count)]).toEqual([0, COUNT, COUNT])
    // Each tab shows and stores each edit. Both read each record, and the sender checks and removes it.
    expect(work.updaters).toBeLessThan(4 * COUNT + 10)
    expect(work.storage).toBeLessThan(4 * COUNT + 10)
    expect(work.listed).toBeLessThan(7 * COUNT)
    expect(browser.posted.length).toBeLessThan(5 * COUNT + 10)
  },
)

/** A tab that has loaded a long queue. Each write counts as guessed, until `confirm` counts it as saved. */
async function loadCounter(length, definition) {
  const browser = createBrowser({ hasChannels: false })
  const work = { updaters: 0 }
  const guess = (old) => (work.updaters++, { ...old, guessed: old.guessed + 1 })
  const save = ({ guessed, saved }) => ({ guessed: guessed - 1, saved: saved + 1 })
  const options = {
    list: { guessed: 0, saved: 0 },
    definition: {
      optimistic: (edit) => edit('list', guess),
      confirm: (edit) => edit('list', save),
      ...definition,
    },
  }
  await leaveWrites(browser, numbers(length), options)
  work.updaters = 0
  return { tab: await loadTab(browser, options), work }
}

test.each([
  ['one queue', undefined],
  ['scopes that overtake each other', (number) => String(number % 7 === 0)],
])(
  'draining is linear when confirm changes the value: %s',
  { timeout: 300_000 },
  async (_, scope) => {
    const length = isLong ? 10_000 : 600
    const { tab, work } = await loadCounter(length, { send: () => {}, scope })
    expect(tab.shown()).toEqual({ guessed: 0, saved: length })
    // Each of the last 200 runs the updaters of those behind it.
    expect(work.updaters).toBeLessThan(12 * length + 200 ** 2 / 2)
  },
)

test('behind a long queue a result shows within a second, and a failure at once', async () => {
  const { tab } = await loadCounter(204)
  await tab.answer()
  await advance(1000)
  expect(tab.shown()).toEqual({ guessed: 203, saved: 1 })
  await tab.answer()
  await tab.refuse(new Error('No'))
  expect(tab.shown()).toEqual({ guessed: 201, saved: 2 })
  await tab.answer()
  expect(tab.shown()).toEqual({ guessed: 200, saved: 3 })
})

test.runIf(isLong)(
  'a write past 20,000 is refused, before ready too, until there is room',
  { timeout: 300_000 },
  async () => {
    const browser = createBrowser({ hasChannels: false })
    const options = { definition: { optimistic: undefined } }
    await leaveWrites(browser, ['a'], options)
    const [[name, text]] = browser.disk
    for (const number of numbers(19_998)) browser.disk.set(name + number, text)
    browser.setOnline(false)

    const tab = openTab(browser, options)
    tab.add('the last that fits')
    await expect(tab.add('early')).rejects.toThrow(/outbox is full, with 20000 writes/)
    await expect(tab.add('late')).rejects.toThrow(RangeError)
    expect([browser.disk.size, tab.onError.mock.calls.length]).toEqual([20_000, 2])
    await tab.outbox.discard(tab.outbox.pending.value[0].id)
    tab.add('fits')
    await flush()
    expect([browser.disk.size, tab.pending().at(-1)]).toEqual([20_000, 'fits'])
  },
)
