import { createResource } from 'cellquery/signals'
import { expect, onTestFinished, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { freezeClock, setup, todo, watch } from './collection-support.ts'

const HOLDERS = ['/todos?page=1', '/todos?q=a', '/todos/1']

async function loaded() {
  const context = setup({}, { expiration: () => 60_000 })
  const { query, load, fetcher } = context
  await load('/todos?page=1', { data: [todo(1), todo(2)], total: 3 })
  await load('/todos?page=2', { data: [todo(3)], total: 3 })
  await load('/todos?q=a', [todo(3), todo(1)])
  await load('/todos/1', todo(1))
  fetcher.mockClear()
  /** Record 1, as each of its three holders shows it. */
  const shown = () => [
    query.peek('/todos?page=1').data.find(({ id }) => id === 1) ?? null,
    query.peek('/todos?q=a').find(({ id }) => id === 1) ?? null,
    query.peek('/todos/1'),
  ]
  return { ...context, shown }
}

const thrice = (record) => [record, record, record]

test.each([
  ['update', ({ update }) => update(1, { done: true }), todo(1, { done: true })],
  ['remove', ({ remove }) => remove('1'), null],
])(
  '%s shows at once, once, only in holders, with no fetch or new expiry',
  async (_, act, record) => {
    const advance = freezeClock()
    const { query, todos, fetcher, shown } = await loaded()
    const expiries = HOLDERS.map(query.expiration)
    const seen = [...HOLDERS, '/todos?page=2'].map((key) => watch(query, key))
    const neighbour = todos.peek(2)
    const events = []
    query.subscribeAll((key, event) => events.push(`${event}:${key}`))
    advance(1000)

    const result = act(todos)
    expect(shown()).toEqual(thrice(record))
    expect(await result).toEqual(record ?? undefined)
    expect(seen.map(({ length }) => length)).toEqual([1, 1, 1, 0])
    expect(events).toEqual(HOLDERS.map((key) => `mutated:${key}`))
    expect(query.peek('/todos?page=1').data.at(-1)).toBe(neighbour)
    expect(await query.query('/todos/1')).toEqual(record)
    expect(HOLDERS.map(query.expiration)).toEqual(expiries)
    expect(fetcher).not.toHaveBeenCalled()
  },
)

test('an update that changes nothing, or an unknown record, notifies nobody', async () => {
  const { query, todos } = await loaded()
  const seen = watch(query, '/todos?page=1')
  await todos.update(1, { done: false })
  expect(await todos.update(9, { done: true })).toBeUndefined()
  await todos.remove(9)
  expect(seen).toEqual([])
  expect(todos.ids()).toEqual(['1', '2', '3'])
})

test('a record that a list holds twice changes in both places', async () => {
  const { query, todos, load } = setup()
  await load('/todos', [todo(1), todo(1), todo(2), todo(1)])
  todos.update(1, { done: true })
  expect(query.peek('/todos').map(({ done }) => done)).toEqual([true, true, false, true])
  todos.remove(1)
  expect(query.peek('/todos')).toEqual([todo(2)])
})

test('a guess shows in holders alone, is not confirmed data, and gives way to the result', async () => {
  const { query, todos, shown } = await loaded()
  const other = watch(query, '/todos?page=2')
  const save = deferred()
  const result = todos.update(1, save.promise, { optimistic: { done: true } })
  expect(shown()).toEqual(thrice(todo(1, { done: true })))
  expect(todos.peek(1)).toBe(query.peek('/todos/1'))
  expect(await query.query('/todos/1')).toEqual(todo(1))
  expect(query.cell('/todos?q=a').isMutating.value).toBe(true)
  expect(query.cell('/todos?page=2').isMutating.value).toBe(false)

  const seen = watch(query, '/todos/1')
  const saved = todo(1, { done: true, revision: 2 })
  save.resolve(saved)
  expect(await result).toEqual(saved)
  expect(shown()).toEqual(thrice(saved))
  expect([seen, other]).toEqual([[saved], []])
  expect(query.cell('/todos?q=a').isMutating.value).toBe(false)
})

test.each([undefined, null])('a result of %s confirms the guess', async (nothing) => {
  const { todos, shown } = await loaded()
  await todos.update(1, Promise.resolve(nothing), { optimistic: ({ done }) => ({ done: !done }) })
  expect(shown()).toEqual(thrice(todo(1, { done: true })))
})

test.each([
  [0, { title: 'New' }],
  [1, { done: true }],
])('when overlapping update %i fails, only it is rolled back', async (failing, kept) => {
  const { todos, shown } = await loaded()
  const saves = [deferred(), deferred()]
  const results = [{ done: true }, { title: 'New' }].map((optimistic, index) =>
    todos.update(1, saves[index].promise, { optimistic }),
  )
  expect(shown()).toEqual(thrice(todo(1, { done: true, title: 'New' })))
  saves[failing].reject(new Error('No'))
  await expect(results[failing]).rejects.toThrow('No')
  expect(shown()).toEqual(thrice(todo(1, kept)))
  saves[1 - failing].resolve()
  await results[1 - failing]
  expect(shown()).toEqual(thrice(todo(1, kept)))
})

test('a failed removal puts its record back in place, and no other row changes identity', async () => {
  const { query, todos, load } = setup()
  const rows = await load(
    '/todos',
    [1, 2, 3, 4].map((id) => todo(id, { labels: [] })),
  )
  const positions = () => query.peek('/todos').map((row) => rows.indexOf(row))
  const [first, second] = [deferred(), deferred()]
  const failing = todos.remove(1, first.promise, { optimistic: true })
  const passing = todos.remove(2, () => second.promise, { optimistic: true })
  expect(positions()).toEqual([2, 3])
  expect(todos.peek(1)).toBeUndefined()
  second.resolve()
  await passing
  first.reject(new Error('No'))
  await expect(failing).rejects.toThrow('No')
  expect(positions()).toEqual([0, 2, 3])
})

test('a removal that is not optimistic waits for its work', async () => {
  const { todos, shown } = await loaded()
  const removal = todos.remove(1, Promise.resolve())
  expect(shown()).toEqual(thrice(todo(1)))
  await removal
  expect(shown()).toEqual(thrice(null))
})

test('functions on one record take turns, and a failure does not block the next', async () => {
  const { todos } = await loaded()
  const vote = async ({ votes = 0 }) => ({ votes: votes + 1 })
  const fail = () => {
    throw new Error('No')
  }
  const results = await Promise.allSettled([vote, fail, vote].map((fn) => todos.update(1, fn)))
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled'])
  expect(todos.peek(1).votes).toBe(2)
})

test('a key that loads while a change is pending shows the guess from the first, then rolls back', async () => {
  const { query, todos, load } = await loaded()
  const save = deferred()
  const result = todos.update(1, save.promise, { optimistic: { done: true } })
  const seen = watch(query, '/todos?q=b')
  await load('/todos?q=b', [todo(1, { title: 'New' })])
  save.reject(new Error('No'))
  await expect(result).rejects.toThrow('No')
  expect(seen).toEqual([[todo(1, { title: 'New', done: true })], [todo(1, { title: 'New' })]])
})

test('a key forgotten while a change is pending has no value', async () => {
  const { query, todos } = await loaded()
  const result = todos.update(1, Promise.resolve(), { optimistic: { done: true } })
  query.forget('/todos/1')
  expect(query.cell('/todos/1').hasValue.value).toBe(false)
  await result
  expect(query.keys()).not.toContain('/todos/1')
})

test("a key's own optimistic mutation and a record's do not disturb each other", async () => {
  const { query, todos } = await loaded()
  const [add, save] = [deferred(), deferred()]
  const adding = query.mutate('/todos?q=a', add.promise, { optimistic: (all) => [...all, todo(9)] })
  const saving = todos.update(1, save.promise, { optimistic: { done: true } })
  expect(query.peek('/todos?q=a')).toEqual([todo(3), todo(1, { done: true }), todo(9)])
  add.reject(new Error('No'))
  await expect(adding).rejects.toThrow('No')
  expect(query.peek('/todos?q=a')).toEqual([todo(3), todo(1, { done: true })])
  save.resolve()
  await saving
})

test('background refetches wait for a pending change, and invalidate runs on success only', async () => {
  const { query, todos, fetcher } = await loaded()
  onTestFinished(createResource(query, '/todos/1').value.subscribe(vi.fn()))
  const save = deferred()
  const failing = todos.update(1, save.promise, { invalidate: '/todos?page=2' })
  await query.invalidate('/todos/1')
  expect(fetcher).not.toHaveBeenCalled()
  save.reject(new Error('No'))
  await expect(failing).rejects.toThrow('No')
  expect(fetcher).toHaveBeenCalledTimes(1)
  expect(query.cell('/todos?page=2').isExpired.value).toBe(false)

  todos.remove(2, Promise.resolve(), { invalidate: '/todos?page=2' })
  await flush()
  expect(query.cell('/todos?page=2').isExpired.value).toBe(true)
})
