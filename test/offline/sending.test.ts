import { defineMutation, SchemaError } from 'cellquery'
import { createMutation, createResource, pendingMutations } from 'cellquery/signals'
import { describe, expect, test, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'
import {
  advance,
  createBrowser,
  httpError,
  loadTab,
  networkError,
  useFakeClock,
} from './support.ts'

useFakeClock()

/** A tab that has made these writes, and sent the first. */
async function sending(items, options) {
  const browser = createBrowser()
  const tab = await loadTab(browser, options)
  const promises = items.map((item) => tab.add(item))
  await flush()
  return { browser, tab, promises }
}

test('a write shows at once, is stored before it is sent, and is removed after it succeeds', async () => {
  const browser = createBrowser()
  const send = vi.fn(() => [...browser.disk.keys()])
  const confirm = (edit) => edit('list', (items) => [...items, 'confirmed'])
  const tab = await loadTab(browser, {
    definition: { send, confirm },
    settings: { context: 'api' },
  })
  const promise = tab.add('a')
  const [{ id }] = tab.outbox.pending.value
  expect([tab.shown(), tab.pending()]).toEqual([['a'], ['a']])
  expect(pendingMutations(tab.query, tab.definition).value).toEqual(['a'])

  expect(await promise).toEqual([`cellquery-outbox:ann#cq:${id}`])
  expect(send.mock.calls).toMatchObject([['a', { idempotencyKey: id, context: 'api' }]])
  expect([tab.shown(), tab.pending(), browser.disk.size]).toEqual([['a', 'confirmed'], [], 0])
  await flush()
  expect(browser.locks.count()).toBe(0)
})

test('a definition that is not listed goes straight out', async () => {
  const { browser, tab } = await sending([])
  browser.setOnline(false)
  expect(await createMutation(tab.query, defineMutation('ping', { send: () => 1 })).mutate()).toBe(
    1,
  )
})

test('a later write never overtakes one that is retrying', async () => {
  const { tab } = await sending(['a', 'b'])
  await tab.refuse(networkError())
  expect(tab.outbox.pending.value[0]).toMatchObject({ failureCount: 1, error: networkError() })
  await advance(700)
  expect(tab.sent()).toEqual(['a'])
  await advance(300)
  await tab.answer()
  expect(tab.sent()).toEqual(['a', 'a', 'b'])
  const keys = tab.requests.map(({ idempotencyKey }) => idempotencyKey)
  expect([keys[0] === keys[1], keys[1] === keys[2]]).toEqual([true, false])
})

test('each scope has its own order, and writes with none share one', async () => {
  const scope = (item) => (item.length > 1 ? item[0] : undefined)
  const { tab } = await sending(['a1', 'x', 'a2', 'b1', 'y'], { definition: { scope } })
  expect(tab.sent()).toEqual(['a1', 'x', 'b1'])
  tab.requests[1].reject(networkError())
  tab.requests[0].resolve()
  await flush()
  expect(tab.sent().slice(3)).toEqual(['a2'])
})

test('at most 16 scopes send together', async () => {
  const items = Array.from({ length: 40 }, (_, index) => `item ${index}`)
  const { tab } = await sending(items, { definition: { scope: (item) => item } })
  expect(tab.sent()).toEqual(items.slice(0, 16))
  await tab.answer()
  expect(tab.sent()).toEqual(items.slice(0, 17))
})

test('a write made by a listener comes after the one that it heard of', async () => {
  const { tab } = await sending([])
  tab.outbox.pending.subscribe((entries) => {
    if (entries.length === 1 && entries[0].args === 'a') tab.add('b')
  })
  tab.add('a')
  await flush()
  await tab.answer()
  expect(tab.sent()).toEqual(['a', 'b'])
})

test('nothing is sent while offline, and reconnecting ends a wait that focus does not', async () => {
  const { browser, tab } = await sending(['a'], { definition: { retryDelay: 60_000 } })
  await tab.refuse(networkError())
  browser.focus()
  await flush()
  browser.setOnline(false)
  await advance(600_000)
  expect(tab.sent()).toEqual(['a'])
  browser.setOnline(true)
  await flush()
  await tab.refuse(networkError())
  browser.setOnline(true)
  await flush()
  expect(tab.sent()).toEqual(['a', 'a', 'a'])

  // This attempt began on the old connection.
  browser.setOnline(true)
  await tab.refuse(networkError())
  expect(tab.requests).toHaveLength(4)
})

test('a refetch never hides a pending edit, and the one put off follows the last write', async () => {
  const { fetcher, calls } = manualFetcher()
  const { browser, tab } = await sending(['a'], { settings: { fetcher }, list: null })
  const { value } = createResource(tab.query, 'list')
  const stop = value.subscribe(() => {})
  await flush()
  calls[0].resolve(['old'])
  await advance(60_000)
  expect(value.value).toEqual(['old', 'a'])
  browser.setOnline(true)
  const fresh = tab.query.query('list', { fresh: true })
  calls.at(-1).resolve(['new'])
  await fresh
  expect(value.value).toEqual(['new', 'a'])
  tab.query.invalidate('list')
  const before = calls.length
  await tab.answer()
  expect([value.value, calls.length]).toEqual([['new', 'a'], before + 1])
  stop()
})

function thrownBy(bug) {
  try {
    bug()
  } catch (error) {
    return error
  }
  throw new Error(`${bug} did not throw`)
}

describe('failures', () => {
  test.each([
    ...[408, 429, 500, 503].map((status) => httpError(status)),
    { response: { status: 502 } },
    new TypeError('Failed to fetch'),
    new TypeError('NetworkError when attempting to fetch resource.'),
    new TypeError('Load failed'),
    new TypeError('Network request failed'),
    new TypeError('fetch failed'),
    Object.assign(new Error(''), { code: 'ECONNREFUSED' }),
    new DOMException('The operation timed out', 'TimeoutError'),
    new Error('Call failed', { cause: networkError() }),
    // Any words will do for the TypeError of a fetch, and some browsers translate theirs.
    new TypeError('cancelled'),
    new TypeError('Error in input stream'),
    new TypeError('La connexion réseau a été perdue.'),
    new Error('Call failed', { cause: new TypeError('') }),
    new Error('Call failed', { cause: httpError(503) }),
    new DOMException('Stopped', 'AbortError'),
    { message: 'TypeError: Failed to fetch' },
    { message: 'Unknown Error', status: 0 },
    // What axios throws for a signal that timed out, and for half an answer.
    { name: 'CanceledError', message: 'canceled', code: 'ERR_CANCELED' },
    { message: 'stream has been aborted', code: 'ERR_BAD_RESPONSE', response: { status: 200 } },
    // What tRPC throws for its server's error, and for a gateway's JSON and HTML.
    { name: 'TRPCClientError', data: { httpStatus: 500 } },
    { name: 'TRPCClientError', meta: { response: { status: 502 } } },
    { name: 'TRPCClientError', cause: new SyntaxError('Unexpected token') },
  ])('%s is tried again without limit', async (error) => {
    const { tab } = await sending(['a'], { definition: { retry: 1 } })
    for (let round = 0; round < 12; round++) {
      await tab.refuse(error)
      await advance(30_000)
    }
    expect([tab.requests.length, tab.shown(), tab.failed()]).toEqual([13, ['a'], []])
    expect(tab.onError).not.toHaveBeenCalled()
  })

  test.each([
    ...[400, 403, 404, 409, 422].map((status) => httpError(status)),
    new TypeError("Cannot read properties of undefined (reading 'network')"),
    new TypeError('api.connection is not a function'),
    new ReferenceError('socket is not defined'),
    new SchemaError('network', [{ message: 'offline' }]),
    new Error('No title'),
    new Error('Upload failed'),
    new Error('Network response was not ok'),
    new Error('That connection already exists'),
    { name: 'TRPCClientError', message: 'No such network', data: { httpStatus: 404 } },
    ...[
      () => JSON.stringify(1n),
      () => Object.keys(null),
      () => new URL('nowhere'),
      () => new Request('nowhere'),
      () => new Headers({ title: '日本' }),
    ].map(thrownBy),
    undefined,
  ])('%s fails the write, and the rest go on', async (error) => {
    const onError = vi.fn()
    const { browser, tab, promises } = await sending(['a', 'b'], { settings: { onError } })
    await tab.refuse(error)
    expect(tab.failed()).toEqual(['a'])
    await expect(promises[0]).rejects.toBe(error)
    expect([tab.shown(), tab.pending(), tab.sent()]).toEqual([['b'], ['b'], ['a', 'b']])
    expect(tab.outbox.failed.value).toMatchObject([{ name: 'add', args: 'a', error }])
    expect(tab.onError.mock.calls).toEqual([[error, tab.outbox.failed.value[0]]])
    expect(onError.mock.calls).toEqual([[error, { mutation: 'add' }]])
    await tab.answer()
    browser.setOnline(true)
    await advance(600_000)
    expect([tab.failed(), tab.requests.length, browser.disk.size]).toEqual([['a'], 2, 1])
  })

  test('an error of any kind is tried again if the device went offline meanwhile', async () => {
    const { browser, tab } = await sending(['a'])
    browser.setOnline(false)
    await tab.refuse(new Error('Oops'))
    browser.setOnline(true)
    await flush()
    expect([tab.sent(), tab.failed()]).toEqual([['a', 'a'], []])
  })

  test('a 401 that a client has wrapped pauses the queue', async () => {
    const { tab } = await sending(['a', 'b'])
    await tab.refuse({ name: 'TRPCClientError', data: { httpStatus: 401 } })
    await advance(600_000)
    expect([tab.sent(), tab.failed(), tab.onError.mock.calls.length]).toEqual([['a'], [], 1])
  })

  test('a retry function can call an unknown error temporary', async () => {
    const retry = (_, error) => error.message === 'busy'
    const { tab } = await sending(['a'], { definition: { retry, retryDelay: 10 } })
    await tab.refuse(new Error('busy'))
    await advance(10)
    await tab.refuse(new Error('no'))
    expect([tab.sent(), tab.failed()]).toEqual([['a', 'a'], ['a']])
  })

  test.each([
    ['90', 90_000],
    ['86400', 300_000],
  ])('Retry-After: %s waits %d ms', async (seconds, delay) => {
    const { tab } = await sending(['a'])
    await tab.refuse(httpError(429, '', { 'retry-after': seconds }))
    await advance(delay - 1)
    expect(tab.requests).toHaveLength(1)
    await advance(1)
    expect(tab.requests).toHaveLength(2)
  })

  test('a 401 pauses every scope until retry()', async () => {
    const { browser, tab, promises } = await sending(['a'], {
      definition: { scope: (item) => item },
    })
    await tab.refuse(httpError(401))
    tab.add('b')
    browser.setOnline(true)
    await advance(600_000)
    expect([tab.sent(), tab.shown(), tab.failed()]).toEqual([['a'], ['a', 'b'], []])
    expect(tab.onError.mock.calls).toMatchObject([[{ status: 401 }, { args: 'a' }]])
    await tab.outbox.retry()
    await flush()
    expect(tab.sent()).toEqual(['a', 'a', 'b'])
    tab.requests[1].resolve('saved')
    expect(await promises[0]).toBe('saved')
  })

  test('a retried write takes its old place, with its old key', async () => {
    const { browser, tab } = await sending(['a', 'b', 'c', 'd'])
    await tab.refuse(httpError(400))
    await tab.refuse(httpError(400))
    await tab.outbox.retry(tab.outbox.failed.value[1].id)
    await flush()
    expect([tab.shown(), tab.failed()]).toEqual([['b', 'c', 'd'], ['a']])
    await tab.outbox.retry()
    for (let count = 0; count < 4; count++) await tab.answer()
    expect(tab.sent()).toEqual(['a', 'b', 'c', 'a', 'b', 'd'])
    expect(tab.requests[3].idempotencyKey).toBe(tab.requests[0].idempotencyKey)
    expect(browser.disk.size).toBe(0)
  })

  test('discard removes a write that has failed, waits or is being sent', async () => {
    const { browser, tab, promises } = await sending(['a', 'b', 'c', 'd'])
    await tab.refuse(httpError(400))
    const [b, c] = tab.outbox.pending.value
    await tab.outbox.discard(tab.outbox.failed.value[0].id)
    await tab.outbox.discard([b.id, c.id, 'unknown'])
    await flush()
    expect(tab.requests[1].signal.aborted).toBe(true)
    expect([tab.shown(), tab.failed(), tab.sent()]).toEqual([['d'], [], ['a', 'b', 'd']])
    await expect(promises[1]).rejects.toMatchObject({ name: 'AbortError' })
    expect(browser.disk.size).toBe(1)
  })

  test('a write discarded at once is never stored or sent', async () => {
    const { browser, tab } = await sending([])
    tab.add('a')
    tab.outbox.discard(tab.outbox.pending.value[0].id)
    await flush()
    expect([tab.sent(), browser.disk.size]).toEqual([[], 0])
  })
})
