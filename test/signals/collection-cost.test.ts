import { expect, onTestFinished, test } from 'vitest'
import { deferred } from '../support/async.ts'
import { setup, todo } from './collection-support.ts'

/** Counts the work of each kind of change to one record, among `size` in lists of `pageSize`. */
async function workFor(size, pageSize) {
  const work = { readsOfOtherRecords: 0, readsOfOtherLists: 0, ids: 0, keys: 0, notifications: 0 }
  const count = (name) => {
    work[name]++
  }
  // Every trap of a Proxy is looked up on its handler, so this counts every kind of read.
  const counted = (target, name) => new Proxy(target, new Proxy({}, { get: () => count(name) }))
  const { query, todos } = setup({
    keys: () => (work.keys++, true),
    id: ({ id }) => (work.ids++, id),
  })
  for (let start = 0; start < size; start += pageSize) {
    const list = Array.from({ length: pageSize }, (_, index) => start + index).map((id) =>
      id === 7 || id === 8 ? todo(id) : counted(todo(id), 'readsOfOtherRecords'),
    )
    query.hydrate(`/todos?from=${start}`, start ? counted(list, 'readsOfOtherLists') : list)
    const { value } = query.cell(`/todos?from=${start}`)
    onTestFinished(value.subscribe(() => count('notifications')))
  }
  expect(todos.ids()).toHaveLength(size)
  expect(work.readsOfOtherRecords).toBeGreaterThan(0)
  for (const name in work) work[name] = 0

  await todos.update(7, { done: true })
  const [first, second] = [deferred(), deferred()]
  const failing = todos.update(7, first.promise, { optimistic: { title: 'Lost' } })
  const overlapping = todos.update(7, second.promise, { optimistic: { notes: 'Kept' } })
  const removal = todos.remove(8, second.promise, { optimistic: true })
  first.reject(new Error('No'))
  await expect(failing).rejects.toThrow('No')
  second.resolve()
  await Promise.all([overlapping, removal])
  query.mutate('/todos/7', { id: 7, title: 'Written' })

  const list = query.peek('/todos?from=0')
  expect(list[7]).toEqual({ id: 7, title: 'Written', done: true, notes: 'Kept' })
  expect(list).toHaveLength(pageSize - 1)
  return { ...work }
}

test('changes cost the same among 10,000 records as among 100', async () => {
  const small = await workFor(100, 50)
  expect(small).toMatchObject({ readsOfOtherRecords: 0, readsOfOtherLists: 0 })
  expect(await workFor(10_000, 50)).toEqual(small)
})

test('in one list of 10,000, the array is copied but no other record is read', async () => {
  expect(await workFor(10_000, 10_000)).toEqual(await workFor(100, 50))
})
