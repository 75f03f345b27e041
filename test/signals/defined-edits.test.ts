import { createQuery, defineMutation, defineQuery } from 'cellquery'
import { createCollection, createMutation, createPages, createResource } from 'cellquery/signals'
import { expect, it, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { watch } from './support.ts'

/** Two pages of one issue each, and the details of the second issue. */
async function setUp({ shared }) {
  const query = createQuery({ expiration: () => Infinity })
  const server = { 1: { id: 1, likes: 0 }, 2: { id: 2, likes: 0 } }
  const read = vi.fn(async (id) => ({ ...server[id] }))
  const issue = defineQuery('issue', { fetcher: read })
  const issues = defineQuery('issues', {
    fetcher: async ({ page }) => ({ page, items: [await read(page)] }),
  })
  const records = shared && createCollection(query, 'issues', { keys: [issue.all, issues.all] })
  const list = createPages(query, issues({ page: 1 }), {
    next: ({ page }) => (page < 2 ? issues({ page: page + 1 }) : null),
  })
  const details = createResource(query, issue(2))
  const items = () => list.pages.value.flatMap((page) => page.items)
  const likes = () => [...items(), details.value.value].map((one) => one?.likes).join()
  const { seen } = watch(likes)
  await flush()
  await list.loadMore()
  read.mockClear()
  seen.length = 0

  function run(options) {
    const answer = deferred()
    const mutation = defineMutation('change', { send: () => answer.promise, ...options })
    void createMutation(query, mutation).mutate()
    return {
      succeed: (result) => (answer.resolve(result), flush()),
      fail: () => (answer.reject(new Error('no')), flush()),
    }
  }
  return { query, server, read, issue, issues, records, list, items, details, likes, seen, run }
}

const like = (one) => ({ ...one, likes: one.likes + 1 })
const inPage = (id, update) => (page) => ({
  ...page,
  items: page.items.map((one) => (one.id === id ? update(one) : one)),
})

it.each([
  [false, 'succeed', '0,1,1'],
  [false, 'fail', '0,0,0'],
  [true, 'succeed', '0,1,1'],
  [true, 'fail', '0,0,0'],
])('edits pages and details together (collection: %s, %s)', async (shared, outcome, last) => {
  const { issue, issues, read, seen, run } = await setUp({ shared })
  const call = run({
    optimistic(edit) {
      edit(issues.all, inPage(2, like))
      edit(issue(2), like)
    },
  })
  await call[outcome]()
  expect([...new Set(seen)]).toEqual([...new Set(['0,1,1', last])])
  expect([seen.at(-1), read.mock.calls]).toEqual([last, []])
})

it('keeps a guess on a list through a refetch and on a page that is added', async () => {
  const { query, server, issues, list, likes, run } = await setUp({ shared: false })
  await query.forget(issues({ page: 2 }))
  const call = run({ optimistic: (edit) => edit(issues.all, inPage(2, like)) })
  await list.loadMore()
  server[1].likes = 5
  await list.refetch()
  expect(likes()).toBe('5,1,0')
  await call.fail()
  expect(likes()).toBe('5,0,0')
})

it("brings a confirmed edit of one key to the record's other holders", async () => {
  const { issue, records, likes, read, run } = await setUp({ shared: true })
  await run({ confirm: (edit, saved) => edit(issue(2), () => saved) }).succeed({ id: 2, likes: 9 })
  expect([likes(), records.peek(2).likes, read.mock.calls]).toEqual(['0,9,9', 9, []])
})

it("keeps one call's different edits of a record, whichever key each went through", async () => {
  const { issue, issues, details, items, run } = await setUp({ shared: true })
  await run({
    optimistic(edit) {
      edit(issue(2), (one) => ({ ...one, title: 'new' }))
      edit(issues.all, inPage(2, like))
      edit(issues.all, (page) => ({ ...page, seen: true }))
    },
  }).succeed()
  expect(details.value.value).toEqual({ id: 2, likes: 1, title: 'new' })
  expect(items()[1]).toEqual(details.value.value)
})

it("keeps a record's update that is made while a call is pending", async () => {
  const { issues, records, items, run } = await setUp({ shared: true })
  const call = run({ optimistic: (edit) => edit(issues.all, inPage(2, like)) })
  await records.update(2, { title: 'new' })
  expect(items()[1]).toEqual({ id: 2, likes: 1, title: 'new' })
  await call.succeed()
  expect(records.peek(2)).toEqual({ id: 2, likes: 1, title: 'new' })
})

it("takes a definition's selectors for a collection's keys and for what to invalidate", async () => {
  const { query, issue, issues, records, read } = await setUp({ shared: true })
  const second = createCollection(query, 'second', { keys: issues.matching({ page: 2 }) })
  expect(second.ids()).toEqual(['2'])
  await records.update(1, { likes: 1 }, { invalidate: issue.all })
  expect(read.mock.calls.map(([id]) => id)).toEqual([2])
  for (const keys of [issue, [issue], [issue.all, 7]]) {
    expect(() => createCollection(query, 'bad', { keys })).toThrow(TypeError)
  }
})
