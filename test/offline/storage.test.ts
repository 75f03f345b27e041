import { readFileSync } from 'node:fs'
import { describe, expect, test, vi } from 'vitest'
import { reactive } from 'vue'
import { webStorage } from '../persist/support.ts'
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

const failing = (method, error) => (called) => called === method && Promise.reject(error)

test('Web Storage works too', async () => {
  const browser = createBrowser()
  const storage = webStorage(browser.disk)
  await leaveWrites(browser, ['a'], { storage })
  const tab = await loadTab(browser, { storage: () => storage })
  await tab.answer()
  expect([tab.sent(), browser.disk.size]).toEqual([['a'], 0])
})

test('an argument is copied at the call, proxies and all', async () => {
  const browser = createBrowser()
  const make = () => ({ due: new Date(5), tags: new Set(['x']), size: 1n, parts: [{ id: 1 }] })
  const tab = await loadTab(browser)
  const draft = reactive(make())
  tab.add(draft)
  draft.parts[0].id = 2
  await flush()
  expect([tab.sent(), (await loadTab(browser)).pending()]).toEqual([[make()], [make()]])
})

test.each([() => {}, new Blob(), new URL('https://example.com/').searchParams.keys()])(
  'an argument that holds %s is refused by its path',
  async (value) => {
    const tab = await loadTab(createBrowser())
    await expect(tab.add({ file: value })).rejects.toThrow(/argument of "add", at \.file/)
    expect([tab.shown(), tab.pending(), tab.onError.mock.calls.length]).toEqual([[], [], 1])
  },
)

test.each([new DOMException('Full', 'QuotaExceededError'), new Error('Broken')])(
  'if storing meets %s, the caller is told and nothing is sent',
  async (error) => {
    const tab = await loadTab(createBrowser())
    tab.beforeStorage = failing('setItem', error)
    await expect(tab.add('a')).rejects.toBe(error)
    expect([tab.shown(), tab.pending(), tab.failed(), tab.sent()]).toEqual([[], [], [], []])
    expect(tab.onError.mock.calls).toEqual([[error, undefined]])
    tab.beforeStorage = undefined
    tab.add('b')
    await flush()
    expect(tab.sent()).toEqual(['b'])
  },
)

test('blocked storage does not hold up ready, and refuses each write', async () => {
  const error = new DOMException('Denied', 'SecurityError')
  const storage = () => {
    throw error
  }
  const tab = openTab(createBrowser(), { storage })
  await tab.outbox.ready
  await expect(tab.add('a')).rejects.toBe(error)
})

test('a record that lands after its caller was told of a timeout is removed', async () => {
  const browser = createBrowser()
  const tab = await loadTab(browser)
  const landing = deferred()
  tab.beforeStorage = (method) => method === 'setItem' && landing.promise
  const promise = tab.add('a')
  await advance(5000)
  await expect(promise).rejects.toMatchObject({ name: 'TimeoutError' })
  landing.resolve()
  await flush()
  expect([browser.disk.size, tab.sent()]).toEqual([0, []])
})

test.each(['keys', 'getItem'].flatMap((method) => [1, 0, -1e12].map((ms) => [method, ms])))(
  'while %s fails, no write overtakes the stored ones (the clock moves by %d ms)',
  async (method, ms) => {
    const browser = createBrowser()
    await leaveWrites(browser, ['a'])
    vi.setSystemTime(Date.now() + ms)
    const setUp = (tab) => (tab.beforeStorage = failing(method, new Error('Busy')))
    const tab = await loadTab(browser, { setUp })
    tab.add('b')
    await advance(1000)
    expect(tab.sent()).toEqual([])
    tab.beforeStorage = undefined
    await advance(2000)
    expect([tab.sent(), tab.shown()]).toEqual([['a'], ['a', 'b']])
    tab.add('c')
    await flush()
    tab.close()
    const next = await loadTab(browser)
    next.add('d')
    await flush()
    expect(next.pending()).toEqual(['a', 'b', 'c', 'd'])
  },
)

test('a record that stays unreadable goes to failed, and can be retried', async () => {
  const browser = createBrowser()
  await leaveWrites(browser, ['a', 'b'])
  const [first] = browser.disk.keys()
  const setUp = (tab) => (tab.beforeStorage = (_, name) => name === first && Promise.reject())
  const tab = await loadTab(browser, { setUp })
  await advance(3000)
  await tab.answer()
  expect([tab.sent(), tab.outbox.failed.value.length]).toEqual([['b'], 1])
  tab.beforeStorage = undefined
  await tab.outbox.retry()
  await flush()
  expect([tab.sent(), tab.failed()]).toEqual([['b', 'a'], []])
})

test('a record that could not be removed is not sent again, and goes later', async () => {
  const browser = createBrowser()
  const tab = await loadTab(browser, { definition: { send: vi.fn() } })
  tab.beforeStorage = failing('removeItem', new Error('Busy'))
  await tab.add('a')
  tab.beforeStorage = undefined
  await flush()
  await tab.add('b')
  expect([tab.definition.send.mock.calls.length, browser.disk.size]).toEqual([2, 0])
})

test.each([true, false])(
  'a caller is not told of success because storage was wiped',
  async (hasChannels) => {
    const browser = createBrowser({ hasChannels })
    browser.setOnline(false)
    const tab = await loadTab(browser)
    const promise = tab.add('a')
    await flush()
    browser.disk.clear()
    browser.setOnline(true)
    await advance(1000)
    await tab.answer('saved')
    expect(await promise).toBe('saved')
  },
)

describe('formats', () => {
  const fixture = (name) => JSON.parse(readFileSync(new URL(`fixtures/${name}`, import.meta.url)))

  test('records of format 1 open', async () => {
    const browser = createBrowser()
    for (const [name, text] of Object.entries(fixture('records-v1.json')))
      browser.disk.set(name, text)
    const tab = await loadTab(browser, { owner: 'ann#1' })
    expect(tab.pending()).toEqual([{ title: 'Milk', due: new Date(0) }, undefined])
    expect(tab.requests[0].idempotencyKey).toBe('bbbbbbbb-0000-4000-8000-000000000000')
    expect(tab.outbox.failed.value).toMatchObject([
      { args: 'Eggs', createdAt: 1893456000002, error: { status: 422, body: { field: 'title' } } },
    ])
  })

  test('messages of version 1 are understood, and others ignored', async () => {
    const browser = createBrowser()
    browser.setOnline(false)
    const confirm = (edit, saved) => edit('list', () => [saved])
    const tab = await loadTab(browser, { owner: 'ann#1', definition: { confirm } })
    for (const [name, text] of Object.entries(fixture('records-v1.json')))
      browser.disk.set(name, text)
    const channel = new BroadcastChannel('cellquery-outbox:ann%231')
    const post = (message) => (channel.postMessage(message), flush())
    const messages = fixture('tab-messages-v1.json')

    for (const junk of [null, { ...messages.stored, version: 2 }, { ...messages.stored, ids: 1 }]) {
      await post(junk)
    }
    await post(messages.storing)
    expect(tab.pending()).toEqual([])
    await post(messages.stored)
    await post(messages.changed)
    expect([tab.pending().length, tab.failed()]).toEqual([2, ['Eggs']])
    await post(messages.discarded)
    await post(messages.sent)
    expect([tab.shown(), tab.failed()]).toEqual([['saved', undefined], []])
    await post(messages.unauthorized)
    expect(tab.outbox.pending.value[0].error.status).toBe(401)
    await post(messages.resumed)
    await post(messages.cleared)
    browser.setOnline(true)
    await flush()
    expect(tab.sent()).toEqual([])
    await post(messages.resumed)
    expect(tab.sent()).toEqual([undefined])
  })

  test('what is written has the fields of the fixtures', async () => {
    const browser = createBrowser()
    const tab = await loadTab(browser)
    tab.add('a')
    tab.add('b')
    await flush()
    await tab.answer()
    await tab.refuse(httpError(422, {}))
    const fields = (value) => Object.keys(value).sort()
    const [written, kept] = [[...browser.disk.values()], Object.values(fixture('records-v1.json'))]
    expect(fields(JSON.parse(written[0]))).toEqual(fields(JSON.parse(kept[2])))
    const messages = fixture('tab-messages-v1.json')
    for (const message of browser.posted)
      expect(fields(message)).toEqual(fields(messages[message.type]))
  })

  test.each([
    ['{', /damaged/],
    ['null', /damaged/],
    ['{"format":1,"name":"add"}', /damaged/],
    ['{"format":2}', /newer release/],
  ])('the record %s goes to failed, and stays until it is discarded', async (text, message) => {
    const browser = createBrowser()
    browser.disk.set('cellquery-outbox:ann#cq:x', text)
    const tab = await loadTab(browser)
    await tab.outbox.retry()
    expect(tab.outbox.failed.value[0].error.message).toMatch(message)
    expect([...browser.disk.values()]).toEqual([text])
    await tab.outbox.discard('x')
    expect(browser.disk.size).toBe(0)
  })
})
