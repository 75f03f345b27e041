import { httpFetcher, live } from 'cellquery/http'
import { createCollection, createPages, createResource } from 'cellquery/signals'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { watch } from '../http/support.ts'
import { asyncStorage, diskWith, useFakeClock } from '../persist/support.ts'
import { todo } from '../signals/collection-support.ts'
import { deferred } from '../support/async.ts'
import { manualFetch, profile, settle } from './support.ts'

useFakeClock()

const FRESH = { 'cache-control': 'max-age=60' }
const upsert = (list = [], sent) =>
  list.some(({ id }) => id === sent.id)
    ? list.map((old) => (old.id === sent.id ? sent : old))
    : [...list, sent]
let net, browser

beforeEach(() => {
  net = manualFetch()
  browser = profile()
})

function open(storage?) {
  const query = browser.open({ fetcher: httpFetcher({ fetch: net.fetch }) }, storage)
  return { query, todos: createCollection(query, 'todos', { keys: { prefix: '/todos' } }) }
}

async function follow(query) {
  onTestFinished(live(query, '/todos', '/events', { fetch: net.fetch, reduce: upsert }))
  const { value } = createResource(query, '/todos')
  watch(value)
  await settle()
  return { list: value, send: await net.last('/events').events() }
}

test.each(['fails', 'succeeds'])('an event lands beneath a guess that then %s', async (ending) => {
  const { query, todos } = open()
  const { list, send } = await follow(query)
  await net.last('/todos').json([todo(1)], FRESH)
  query.hydrate('/todos/1', todo(1, { notes: 'Long' }))
  const saving = deferred()
  const update = todos.update(1, saving.promise, { optimistic: { done: true } })
  vi.advanceTimersByTime(5)
  await send(todo(1, { title: 'Live' }))
  await send(todo(2))

  const shows = (record) => ({ '/todos': [record, todo(2)], '/todos/1': record })
  const visible = () => ({ '/todos': list.value, '/todos/1': query.peek('/todos/1') })
  const confirmed = todo(1, { title: 'Live', notes: 'Long' })
  expect(visible()).toEqual(shows({ ...confirmed, done: true }))
  expect(await browser.stored()).toEqual(shows(confirmed))

  if (ending === 'fails') saving.reject(new Error('no'))
  else saving.resolve()
  await update.catch(() => {})
  const last = shows({ ...confirmed, done: ending === 'succeeds' })
  expect([visible(), await browser.stored()]).toEqual([last, last])
})

test('an event during a restore is reduced onto the stored list', async () => {
  await diskWith({ '/todos': [todo(1)] }, undefined, {}, browser.disk)
  const storage = asyncStorage(browser.disk)
  const reading = deferred()
  storage.getItem.mockImplementation((name) => reading.promise.then(() => browser.disk.get(name)))
  const { list, send } = await follow(open(storage).query)
  await send(todo(2))
  reading.resolve()
  await settle()
  expect([list.value, net.last('/todos')]).toEqual([[todo(1), todo(2)], undefined])
  expect(await browser.stored()).toEqual({ '/todos': [todo(1), todo(2)] })
})

test.each(['fails', 'succeeds'])(
  'pages keep their place when a removal of the record that is their cursor %s',
  async (ending) => {
    const { query, todos } = open()
    const feed = createPages(query, '/todos', {
      next: (page) => (page.length > 0 ? `/todos?after=${page.at(-1).id}` : null),
    })
    const ids = () => feed.pages.value.flat().map(({ id }) => id)
    watch(feed.pages)
    await settle()
    await net.last('/todos').json([todo(1), todo(2)], FRESH)
    feed.loadMore()
    await settle()
    await net.last('/todos?after=2').json([todo(3), todo(4)], FRESH)

    const [first] = feed.pages.value
    await todos.update(3, { done: true })
    expect(feed.pages.value[0]).toBe(first)
    expect(feed.pages.value[1][0].done).toBe(true)

    const deleting = deferred()
    const removal = todos.remove(2, deleting.promise, { optimistic: true })
    await settle()
    expect(ids()).toEqual([1, 3, 4])
    if (ending === 'fails') deleting.reject(new Error('no'))
    else deleting.resolve()
    await removal.catch(() => {})
    await settle()
    expect(ids()).toEqual(ending === 'fails' ? [1, 2, 3, 4] : [1, 3, 4])
    expect(net.requests).toHaveLength(2)
  },
)
