import { acrossTabs, httpFetcher } from 'cellquery/http'
import { createCollection, createResource } from 'cellquery/signals'
import { beforeEach, expect, test, vi } from 'vitest'
import { createLocks, watch } from '../http/support.ts'
import { useFakeClock } from '../persist/support.ts'
import { manualFetch, profile, settle } from './support.ts'

useFakeClock()

let net, browser

beforeEach(() => {
  vi.stubGlobal('navigator', { locks: createLocks(), userAgent: 'Mozilla/5.0' })
  net = manualFetch()
  browser = profile()
})

const open = (options?) =>
  browser.open({ fetcher: acrossTabs(httpFetcher({ fetch: net.fetch })), ...options })

async function pass(time = 5) {
  await settle()
  await vi.advanceTimersByTimeAsync(time)
  await settle()
}

test('a shared no-store answer is stored by no tab', async () => {
  const results = [open(), open()].map((query) => query.query('/me'))
  await pass()
  await net.last('/me').json('secret', { 'cache-control': 'no-store' })
  expect(await Promise.all(results)).toEqual(['secret', 'secret'])
  expect([net.requests.length, await browser.stored()]).toEqual([1, {}])
})

test("another tab's earlier request does not undo an update to a record", async () => {
  const [a, b] = [open(), open()]
  const todos = createCollection(b, 'todos', { keys: { prefix: '/todos' } })
  b.hydrate('/todos/1', { id: 1, done: false })
  await pass()
  a.query('/todos')
  await pass()
  await todos.update(1, { done: true })
  await pass()
  const result = b.query('/todos')
  await pass()
  await net.last('/todos').json([{ id: 1, done: false }])
  expect([await result, net.requests.length]).toEqual([[{ id: 1, done: true }], 1])
})

test('an invalidation during retries ends with the new value in every tab', async () => {
  const tabs = [0, 1, 2].map(() => open({ retry: 2, retryDelay: 100 }))
  const values = tabs.map((query) => createResource(query, '/board').value)
  values.forEach(watch)
  await pass()
  await net.requests[0].json('down', {}, 503)
  await pass()
  // The first tab waits to retry, and the second has taken over.
  expect(net.requests).toHaveLength(2)
  tabs[0].invalidate('/board')
  await pass()
  await net.requests[1].json('old')
  await browser.deliver()
  await pass()
  for (let index = 2; index < net.requests.length; index++) {
    await net.requests[index].json('new', { 'cache-control': 'max-age=60' })
    await browser.deliver()
    await pass(1000)
  }
  expect(values.map(({ value }) => value)).toEqual(['new', 'new', 'new'])
  expect(tabs.flatMap((query) => query.keys('resolvers'))).toEqual([])
  expect(await browser.stored()).toEqual({ '/board': 'new' })
})
