import { createQuery } from 'cellquery'
import { createPages } from 'cellquery/signals'
import { afterEach, expect, it, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { feedOptions, feedServer, itemsOf } from './feed-server.ts'
import { watch } from './support.ts'

afterEach(() => vi.useRealTimers())

const textOf = (list) => itemsOf(list.pages.value).join(' ')

/** A watched list that starts at the items 5 and 6 of twelve. Its records start empty. */
async function opened(options = {}, style = 'number') {
  const server = feedServer(style, 12)
  const query = createQuery({ fetcher: server.fetcher, expiration: () => 60_000 })
  const open = (more) =>
    createPages(query, server.keyAt(2), { ...feedOptions, ...options, ...more })
  const list = open()
  const { seen, stop } = watch(() => textOf(list))
  await server.settleAll()
  seen.length = server.asked.length = 0
  const run = async (...names) => {
    for (const name of names) await Promise.all([list[name](), server.settleAll()])
  }
  return { server, query, list, seen, stop, open, run }
}

it.each(['cursor', 'number'])('grows at the front by %s, with its flags', async (style) => {
  const { server, list, run } = await opened({}, style)
  const flags = [list.hasPrevious, list.isLoadingPrevious, list.isLoadingMore, list.isRefetching]
  const { seen } = watch(() => [textOf(list), ...flags.map(({ value }) => +value)].join())
  list.loadPrevious()
  await run('loadPrevious', 'loadPrevious')
  expect(seen).toEqual([
    '5 6,1,0,0,0',
    '5 6,1,1,0,0',
    '3 4 5 6,1,0,0,0',
    '3 4 5 6,1,1,0,0',
    '1 2 3 4 5 6,0,0,0,0',
  ])
  expect(await list.loadPrevious()).toBe(list.pages.value)
  expect(server.asked).toHaveLength(2)
})

it('has nothing before it without previous', async () => {
  const { server, list, run } = await opened({ previous: undefined })
  await run('loadPrevious')
  expect([list.hasPrevious.value, textOf(list), server.asked]).toEqual([false, '5 6', []])
})

it('grows at both ends at once, with one request for each', async () => {
  const { server, list, seen } = await opened()
  await Promise.all([list.loadPrevious(), list.loadMore(), server.settleAll()])
  expect([seen, server.asked]).toEqual([['3 4 5 6 7 8'], ['page=1', 'page=3']])
})

it('keeps its pages when the previous one fails, and tries again', async () => {
  const { server, list, run } = await opened()
  const loading = list.loadPrevious()
  server.settle('fail', 0)
  await expect(loading).rejects.toThrow('down')
  expect([textOf(list), list.error.value.message]).toEqual(['5 6', 'down'])
  await run('loadPrevious')
  expect([textOf(list), list.error.value]).toEqual(['3 4 5 6', undefined])
})

it('drops the page at the far end past maxPages, but not for one that failed', async () => {
  const { server, list, seen, run } = await opened({ maxPages: 2 })
  await run('loadMore', 'loadMore', 'loadPrevious', 'loadPrevious')
  expect(seen).toEqual(['5 6 7 8', '7 8 9 10', '5 6 7 8', '3 4 5 6'])
  list.loadPrevious()
  server.settle('fail', 0)
  await flush()
  list.loadMore()
  server.settle('fail', 0)
  await flush()
  expect([textOf(list), list.error.value.message]).toEqual(['3 4 5 6', 'down'])
})

it.each([
  ['refetch', ({ list }) => list.refetch()],
  ['invalidating the first key', ({ query }) => query.invalidate('page=2')],
  ['a poll', () => vi.advanceTimersByTime(1000)],
])('starts at the first page on show for %s', async (_, refetch) => {
  vi.useFakeTimers()
  const app = await opened({ maxPages: 2, refetchInterval: 1000 })
  await app.run('loadMore', 'loadMore')
  app.server.asked.length = 0
  app.server.remove(0)
  await Promise.all([refetch(app), app.server.settleAll()])
  expect([textOf(app.list), app.server.asked]).toEqual(['8 9 10 11', ['page=3', 'page=4']])
})

it('lets go of a page that has left', async () => {
  const { server, query, run } = await opened({ maxPages: 1 })
  await run('loadMore', 'loadMore')
  await query.invalidate('page=3')
  expect(server.asked).toEqual(['page=3', 'page=4'])
})

it.each(['cursor', 'number'])('comes back where it was, by %s', async (style) => {
  const { stop, open, run } = await opened({ maxPages: 2 }, style)
  await run('loadPrevious', 'loadPrevious')
  stop()
  expect([textOf(open()), textOf(open({ previous: undefined }))]).toEqual(['1 2 3 4', '5 6'])
})

it('reports a previous that repeats a key', async () => {
  const { list } = await opened({ previous: () => 'page=2' })
  expect(list.hasPrevious.value).toBe(false)
  expect(list.error.value.message).toMatch(/previous gave "page=2"/)
  await expect(list.loadPrevious()).rejects.toThrow(/before the first page/)
})

it.each([{ previous: 'a' }, { maxPages: 0 }, { maxPages: 1.5 }, { maxPages: '3' }])(
  'refuses %j',
  (bad) => {
    const create = () => createPages(createQuery(), 'a', { ...feedOptions, ...bad })
    expect(create).toThrow(TypeError)
    expect(create).toThrow(`invalid ${Object.keys(bad)[0]}: pass a`)
  },
)
