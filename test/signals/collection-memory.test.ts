import { expect, test, vi } from 'vitest'
import { collectGarbage, deferred, flush } from '../support/async.ts'
import { freezeClock, setup, todo } from './collection-support.ts'

test.each([
  ['forget', {}, ({ query }) => query.forget('/todos')],
  ['a refetch without it', {}, ({ load }) => load('/todos', [todo(2)])],
  ['a write without it', {}, ({ query }) => query.mutate('/todos', [])],
  ['maxEntries', { maxEntries: 2 }, ({ query }) => query.hydrate('/other', 1)],
  [
    'gcTime',
    { gcTime: 1000 },
    ({ query }, advance) => {
      advance(10_000)
      query.hydrate('/other', 1)
    },
  ],
  [
    'removeOnError',
    {},
    ({ query }) => {
      // Not an Error, whose stack trace would keep the old value alive.
      const fetcher = () => Promise.reject('No')
      return query.query('/todos', { fetcher, fresh: true, removeOnError: true }).catch(() => {})
    },
  ],
])('%s frees the records that no other key holds', async (_, configuration, drop) => {
  const advance = freezeClock()
  const context = setup({}, configuration)
  const { query, todos } = context
  query.hydrate('/todos', [todo(1), todo(2)])
  query.hydrate('/todos/2', todo(2), { expiration: () => Infinity })
  todos.update(1, { done: true })
  const record = new WeakRef(todos.peek(1))
  await collectGarbage()
  expect(record.deref()).toBeDefined()

  await drop(context, advance)
  await collectGarbage()
  expect(todos.ids()).toEqual(['2'])
  expect(record.deref()).toBeUndefined()
})

test('what an update wrote is let go of after two minutes of other activity', async () => {
  const advance = freezeClock()
  const { todos } = setup()
  const labels = new WeakRef([])
  todos.update(1, { labels: labels.deref() })
  for (let minute = 0; minute < 2; minute++) {
    await collectGarbage()
    expect(labels.deref()).toBeDefined()
    advance(60_000)
    todos.update(2, {})
  }
  await collectGarbage()
  expect(labels.deref()).toBeUndefined()
})

test('clear lets go of what updates wrote at once', async () => {
  const { query, todos } = setup()
  const labels = new WeakRef([])
  todos.update(1, { labels: labels.deref() })
  await query.clear()
  await collectGarbage()
  expect(labels.deref()).toBeUndefined()
  expect(todos.ids()).toEqual([])
})

test('clear empties the collection, and nothing from before it is stored afterwards', async () => {
  const { query, todos, load, calls } = setup()
  await load('/todos', [todo(1), todo(2)])
  query.query('/todos/2').catch(() => {})
  const save = deferred()
  const running = todos.update(1, () => save.promise, { optimistic: { done: true } })
  const never = vi.fn()
  const queued = todos.update(1, never)

  await query.clear()
  expect(todos.ids()).toEqual([])
  expect(todos.peek(1)).toBeUndefined()
  await expect(queued).rejects.toMatchObject({ name: 'AbortError' })

  await load('/todos', [todo(1)])
  calls[1].resolve(todo(2))
  save.resolve({ title: 'Private' })
  await running
  await flush()
  expect(never).not.toHaveBeenCalled()
  expect(query.peek('/todos')).toEqual([todo(1)])
  expect(todos.ids()).toEqual(['1'])
})
