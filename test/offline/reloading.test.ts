import { HttpError } from 'cellquery'
import { persist } from 'cellquery/persist'
import { describe, expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import {
  advance,
  createBrowser,
  httpError,
  leaveWrites,
  loadTab,
  openTab,
  useFakeClock,
} from './support.ts'

useFakeClock()

test.each([
  ['a browser', {}],
  ['a page with no Web Locks', { hasLocks: false }],
  ['React Native', { hasLocks: false, hasChannels: false }],
])(
  'in %s, a write in flight at the reload is sent again, once, with its key',
  async (_, platform) => {
    const browser = createBrowser(platform)
    const before = await loadTab(browser)
    before.add('a')
    before.add('b')
    await flush()
    before.close()

    const tab = openTab(browser)
    await tab.outbox.ready
    expect([tab.shown(), tab.pending()]).toEqual([
      ['a', 'b'],
      ['a', 'b'],
    ])
    browser.setOnline(true)
    browser.focus()
    await advance(60_000)
    expect(tab.requests).toMatchObject([{ idempotencyKey: before.requests[0].idempotencyKey }])
    await tab.answer()
    await tab.answer()
    expect([tab.sent(), tab.shown(), browser.disk.size]).toEqual([['a', 'b'], ['a', 'b'], 0])
  },
)

test('a call made before ready comes after the stored ones, even if the clock was set back', async () => {
  const browser = createBrowser()
  await leaveWrites(browser, ['a'])
  vi.setSystemTime(Date.now() - 3_600_000)
  browser.setOnline(false)
  const tab = openTab(browser)
  tab.add('b')
  expect(tab.shown()).toEqual(['b'])
  await flush()
  expect(tab.shown()).toEqual(['a', 'b'])
  expect((await loadTab(browser)).pending()).toEqual(['a', 'b'])
})

test('a failed write is still failed after a reload, with its error', async () => {
  const browser = createBrowser()
  const before = await loadTab(browser)
  before.add('a')
  await flush()
  await before.refuse(httpError(422, { title: 'Too long' }))
  before.close()

  const tab = await loadTab(browser)
  const [{ error }] = tab.outbox.failed.value
  expect(error).toBeInstanceOf(HttpError)
  expect(error).toMatchObject({ status: 422, body: { title: 'Too long' } })
  expect([tab.shown(), tab.sent()]).toEqual([[], []])
  tab.close()

  const early = openTab(browser)
  await early.outbox.retry()
  early.close()
  expect((await loadTab(browser)).sent()).toEqual(['a'])
})

describe('a new release', () => {
  test.each([
    ['renames the mutation', {}, { name: 'append' }, /no mutation named "add"/],
    ['has no migrate', {}, { definition: { version: 2 } }, /version 1 of "add".*no migrate/],
    ['is rolled back', { definition: { version: 2 } }, {}, /version 2 of "add".*newer/],
    ['cannot migrate', {}, { definition: { version: 2, migrate: (args) => args.b.c } }, /'c'/],
    [
      'cannot show it',
      {},
      { definition: { optimistic: (_, args) => args === 'a' && args.b.c } },
      /'c'/,
    ],
  ])('that %s lists the write as failed, and keeps its record', async (_, old, next, message) => {
    const browser = createBrowser()
    await leaveWrites(browser, ['a'], old)
    const records = [...browser.disk]
    const tab = await loadTab(browser, next)
    expect(tab.onError.mock.calls).toEqual([[expect.any(Error), tab.outbox.failed.value[0]]])
    expect(tab.onError.mock.calls[0][0].message).toMatch(message)
    await tab.outbox.retry()
    tab.add('b')
    await flush()
    await tab.answer()
    expect([tab.sent(), tab.failed(), [...browser.disk]]).toEqual([['b'], ['a'], records])
    tab.close()
    expect((await loadTab(browser, old)).sent()).toEqual(['a'])
  })

  test('migrates the argument from the stored version, each time', async () => {
    const browser = createBrowser()
    await leaveWrites(browser, ['a'])
    const definition = { version: 3, migrate: (title, from) => ({ title, from }) }
    const tab = await loadTab(browser, { definition })
    const items = [{ title: 'a', from: 1 }]
    expect([tab.shown(), tab.sent()]).toEqual([items, items])
    await tab.refuse(httpError(400))
    expect((await loadTab(browser, { definition })).failed()).toEqual(items)
  })
})

describe('with persist', () => {
  const withPersist = {
    list: null,
    setUp: (tab) => (tab.persistence = persist(tab.query, { storage: tab.storage, maxSize: 500 })),
  }
  async function visit(browser) {
    const tab = await loadTab(browser, withPersist)
    tab.query.hydrate('list', ['old'], { expiration: () => Infinity })
    await tab.persistence.flush()
    tab.add('a')
    await flush()
    return tab
  }

  test('a crash right after a success does not bring back the value without the edit', async () => {
    const browser = createBrowser()
    const before = await visit(browser)
    await before.answer()
    before.close()
    const tab = await loadTab(browser, withPersist)
    expect([tab.shown(), tab.pending()]).toEqual([['old', 'a'], []])
  })

  test('a stored write waits for the stored value that it edits', async () => {
    const browser = createBrowser()
    ;(await visit(browser)).close()
    const restoring = deferred()
    const tab = openTab(browser, {
      ...withPersist,
      definition: { send: () => 'saved' },
    })
    tab.beforeStorage = (_, name) => name === 'cellquery#cq:list' && restoring.promise
    await flush()
    restoring.resolve()
    await flush()
    expect([tab.shown(), tab.pending()]).toEqual([['old', 'a'], []])
  })

  test('making room and clearing leave the records alone', async () => {
    const browser = createBrowser()
    const tab = await visit(browser)
    for (let index = 0; index < 20; index++) tab.query.hydrate(`key ${index}`, 'x'.repeat(100))
    await tab.persistence.flush()
    expect(browser.disk.size).toBeLessThan(5)
    await tab.query.clear()
    expect([...browser.disk.keys()]).toEqual([expect.stringContaining('cellquery-outbox:ann')])
  })
})
