import { createQuery, defaultFetcher } from 'cellquery'
import { httpFetcher, live } from 'cellquery/http'
import { createCollection } from 'cellquery/signals'
import { dehydrate, deserialize, rehydrate, serialize } from 'cellquery/ssr'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { watch } from '../http/support.ts'
import { useFakeClock } from '../persist/support.ts'
import { manualFetch, profile, settle } from './support.ts'

useFakeClock()

const NO_STORE = { 'cache-control': 'no-store' }
let net, browser, fetcher

beforeEach(() => {
  net = manualFetch()
  browser = profile()
  fetcher = httpFetcher({ fetch: net.fetch })
})

async function get(query, key, value, headers?) {
  vi.advanceTimersByTime(5)
  query.query(key, { fresh: true })
  await settle()
  await net.last(key).json(value, headers)
}

test('a no-store answer stays out of storage in the tab that hears of it, and writes to it', async () => {
  const [a, b] = [browser.open({ fetcher }), browser.open({ fetcher })]
  await get(a, '/me', 'public')
  await browser.deliver()
  expect(await browser.stored()).toEqual({ '/me': 'public' })
  await get(a, '/me', 'secret', NO_STORE)
  await browser.deliver()
  await b.mutate('/me', (value) => `${value}!`)
  await b.invalidate()
  await browser.deliver()
  expect([a.peek('/me'), await browser.stored()]).toEqual(['secret!', {}])
})

test("the default fetcher's no-store answer removes the record, until a later one allows it", async () => {
  const query = browser.open({ fetcher: defaultFetcher(net.fetch) })
  await get(query, '/me', 'public')
  expect(await browser.stored()).toEqual({ '/me': 'public' })
  await get(query, '/me', 'secret', { 'cache-control': 'private, No-Store' })
  expect([query.peek('/me'), await browser.stored()]).toEqual(['secret', {}])
  await get(query, '/me', 'public again')
  expect(await browser.stored()).toEqual({ '/me': 'public again' })
})

test('a no-store answer stays out of storage in the browser that a server sends it to', async () => {
  const server = createQuery({ fetcher })
  await get(server, '/me', 'secret', NO_STORE)
  await get(server, '/news', 'public')
  const query = browser.open()
  rehydrate(query, deserialize(serialize(dehydrate(server))))
  expect([query.peek('/me'), await browser.stored()]).toEqual(['secret', { '/news': 'public' }])
})

describe('live', () => {
  async function feed(query, headers?) {
    onTestFinished(live(query, '/me', '/events', { fetch: net.fetch }))
    watch(query.cell('/me').value)
    await settle()
    return net.last('/events').events(headers)
  }

  test('events on a no-store value are not stored', async () => {
    const query = browser.open({ fetcher })
    await get(query, '/me', 'secret', NO_STORE)
    const send = await feed(query)
    await send('new secret')
    expect([query.peek('/me'), await browser.stored()]).toEqual(['new secret', {}])
  })

  test.each([
    [NO_STORE, {}],
    [{ 'cache-control': 'no-cache' }, { '/me': 'first' }],
  ])('a stream sent with %j whose event beats the first answer leaves %j', async (sent, left) => {
    const query = browser.open({ fetcher })
    const result = query.query('/me')
    const send = await feed(query, sent)
    await send('first')
    expect([await result, await browser.stored()]).toEqual(['first', left])
  })
})

describe('collections', () => {
  const summary = { id: 1, plan: 'free' }
  const detail = { ...summary, token: 'secret' }
  function open(query = browser.open({ fetcher })) {
    createCollection(query, 'accounts', { keys: { prefix: '/accounts' } })
    return query
  }

  test.each(['before', 'after'])(
    'a list fetched %s a no-store detail is not stored',
    async (when) => {
      const [query, other] = [open(), open()]
      await get(query, '/accounts?page=2', [{ id: 2 }])
      if (when === 'before') await get(query, '/accounts', [summary])
      await browser.stored()
      await get(query, '/accounts/1', detail, NO_STORE)
      if (when === 'after') await get(query, '/accounts', [summary])
      await browser.deliver()
      expect([query.peek('/accounts'), other.peek('/accounts')]).toEqual([[detail], [detail]])
      expect(await browser.stored()).toEqual({ '/accounts?page=2': [{ id: 2 }] })
    },
  )

  test('nor when the collection is made last, or the detail has gone and the list is refetched', async () => {
    const query = browser.open({ fetcher })
    await get(query, '/accounts/1', detail, NO_STORE)
    await get(query, '/accounts', [summary])
    open(query)
    await query.invalidate('/accounts')
    expect([query.peek('/accounts'), await browser.stored()]).toEqual([[detail], {}])
    await query.forget('/accounts/1')
    await get(query, '/accounts', [summary])
    expect([query.peek('/accounts'), await browser.stored()]).toEqual([[detail], {}])
  })

  test('nor when a write copies the record into it', async () => {
    const query = open()
    await get(query, '/accounts/1', detail, NO_STORE)
    await query.mutate('/accounts', [query.peek('/accounts/1')])
    expect(await browser.stored()).toEqual({})
  })

  test('a list is stored if its own answer has all that it shows', async () => {
    const query = open()
    await get(query, '/accounts', [summary])
    await get(query, '/accounts/1', summary, NO_STORE)
    expect(await browser.stored()).toEqual({ '/accounts': [summary] })
    await get(query, '/accounts/1', detail, NO_STORE)
    await get(query, '/accounts', [detail])
    expect(await browser.stored()).toEqual({ '/accounts': [detail] })
  })
})
