import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { createCollection } from 'cellquery/signals'
import { expect, test } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'
import { freezeClock, keys, reported, setup, todo, watch } from './collection-support.ts'

test('pages, a search and a detail share records, each with its own view and expiry', async () => {
  freezeClock()
  const { query, todos, load } = setup()
  const start = Date.now()
  await load('/todos?page=1', { data: [todo(1), todo(2)], total: 3 }, { expiration: () => 100 })
  await load('/todos?page=2', { data: [todo(3)], total: 3 }, { expiration: () => 200 })
  await load('/todos?q=a', [todo(3), todo(1)], { expiration: () => 300 })
  await load('/todos/1', { id: 1, title: 'Renamed', notes: 'Long' }, { expiration: () => 400 })

  const first = todo(1, { title: 'Renamed', notes: 'Long' })
  expect(todos.ids()).toEqual(['1', '2', '3'])
  expect(query.peek('/todos?page=1')).toEqual({ data: [first, todo(2)], total: 3 })
  expect(query.peek('/todos?page=2')).toEqual({ data: [todo(3)], total: 3 })
  expect(query.peek('/todos?q=a')).toEqual([todo(3), first])
  expect(query.peek('/todos/1')).toBe(todos.peek('1'))
  expect((await query.query('/todos?q=a'))[1]).toBe(todos.peek(1))
  expect(query.keys().map((key) => query.expiration(key) - start)).toEqual([100, 200, 300, 400])
})

test('an answer changes every holder in one notification, and leaves the other keys alone', async () => {
  const { query, load } = setup()
  await load('/todos?page=1', [todo(1)])
  await load('/todos?page=2', [todo(2)])
  await load('/todos/1', todo(1))
  const other = watch(query, '/todos?page=2')
  const pairs = []
  const [list, detail] = [query.cell('/todos?page=1'), query.cell('/todos/1')]
  const stop = effect(() => void pairs.push([list.value.value[0].done, detail.value.value.done]))
  await load('/todos/1', todo(1, { done: true }))
  stop()
  expect(pairs).toEqual([
    [false, false],
    [true, true],
  ])
  expect(other).toEqual([])
})

test('a refetch with nothing new notifies nobody, though its records have gained fields', async () => {
  const { query, load } = setup()
  await load('/todos', { items: [todo(1), todo(2)] })
  await load('/todos/1', todo(1, { notes: 'Long' }))
  const seen = [watch(query, '/todos'), watch(query, '/todos/1')]
  await load('/todos', { items: [todo(1), todo(2)] })
  expect(seen).toEqual([[], []])
})

test('records keep their identity when a refetch moves them', async () => {
  const { load } = setup()
  const before = await load('/todos', [todo(1, { labels: [] }), todo(2, { labels: [] })])
  const after = await load('/todos', [todo(2, { labels: [] }), todo(1, { labels: [] })])
  expect(after[0]).toBe(before[1])
  expect(after[1]).toBe(before[0])
})

test('mutate and hydrate on a key reach the other keys, and query() gives the merged value', async () => {
  const { query, load } = setup()
  await load('/todos', [todo(1)])
  query.mutate('/todos/1', { id: 1, done: true })
  expect(query.peek('/todos')).toEqual([todo(1, { done: true })])
  expect(await query.query('/todos/1')).toEqual(todo(1, { done: true }))
  query.hydrate('/todos?q=b', [todo(1, { title: 'New' })])
  expect(query.peek('/todos/1').title).toBe('New')
})

test('only the usual envelope fields are searched, and only under matching keys', async () => {
  const { query, todos, load } = setup()
  const owner = { id: 1, name: 'Operations' }
  await load('/teams/1', owner)
  await load('/todos', { data: { results: [todo(1), 'gap', null] }, included: [owner], owner })
  await load('/todos/count', 7)
  todos.update(1, { done: true })
  expect(query.peek('/todos')).toEqual({
    data: { results: [todo(1, { done: true }), 'gap', null] },
    included: [owner],
    owner,
  })
  expect(query.peek('/teams/1')).toEqual({ id: 1, name: 'Operations' })
  expect(query.peek('/todos/count')).toBe(7)
})

test.each([
  ['a key', '/todos'],
  ['keys', ['/todos']],
  ['a RegExp', /^\/todos/g],
  ['tags', { tags: ['todo'] }],
  ['a function', (key) => key === '/todos'],
])('keys may be %s', async (_, selector) => {
  const { todos, load } = setup({ keys: selector })
  await load('/todos', [todo(1)], { tags: ['todo'] })
  await load('/todos', [todo(2)], { tags: ['todo'] })
  await load('/notes', [todo(3)])
  expect(todos.ids()).toEqual(['2'])
})

test('id replaces the id field, and a joined id does not make records of envelopes', async () => {
  const { query, todos, load } = setup({ id: ({ list, number }) => `${list}:${number}` })
  await load('/todos?page=1', { data: [{ list: 'a', number: 1 }] })
  await load('/todos?page=2', { data: [{ list: 'b', number: 1 }] })
  todos.update('a:1', { done: true })
  expect(todos.ids()).toEqual(['a:1', 'b:1'])
  expect(query.peek('/todos?page=1')).toEqual({ data: [{ list: 'a', number: 1, done: true }] })
})

test('merge replaces how two versions combine', async () => {
  const { query, load } = setup({ merge: (a, b) => (a.revision > b.revision ? a : b) })
  await load('/todos/1', { id: 1, revision: 2, notes: 'Long' })
  expect(await load('/todos', [{ id: 1, revision: 1 }])).toEqual([query.peek('/todos/1')])
  await load('/todos', [{ id: 1, revision: 3 }])
  expect(query.peek('/todos/1')).toEqual({ id: 1, revision: 3 })
})

test('pick replaces how a view is made: its shape, filter and order', async () => {
  const { query, todos, load } = setup({
    pick: (value, take, key) => ({
      ...value,
      hits: take(value.hits)
        .filter(({ done }) => !(done && key.includes('open')))
        .sort((a, b) => a.title.localeCompare(b.title)),
    }),
  })
  const ids = (key) => query.peek(key).hits.map(({ id }) => id)
  await load('/todos?all', { hits: [todo(2), todo(1)] })
  await load('/todos?open', { hits: [todo(1), todo(2), todo(3), todo(4, { done: true })] })
  expect(todos.ids().sort()).toEqual(['1', '2', '3'])

  todos.update(1, { title: 'Z' })
  expect([ids('/todos?all'), ids('/todos?open')]).toEqual([
    [2, 1],
    [2, 3, 1],
  ])
  const failing = todos.update(2, Promise.reject(new Error('No')), { optimistic: { done: true } })
  expect(ids('/todos?open')).toEqual([3, 1])
  await expect(failing).rejects.toThrow('No')
  expect(ids('/todos?open')).toEqual([2, 3, 1])
  todos.update(3, { done: true })
  expect(ids('/todos?open')).toEqual([2, 1])
  expect(todos.peek(3)).toBeUndefined()
})

test('two collections can share a key', async () => {
  const part = (name) => (value, take) => ({ ...value, [name]: take(value[name]) })
  const { query, todos, load } = setup({ pick: part('todos') })
  const teams = createCollection(query, 'teams', { keys, pick: part('teams') })
  await load('/todos', { todos: [todo(1)], teams: [{ id: 1, name: 'Design' }] })
  todos.update(1, { done: true })
  teams.update(1, { name: 'Sales' })
  expect(query.peek('/todos')).toEqual({
    todos: [todo(1, { done: true })],
    teams: [{ id: 1, name: 'Sales' }],
  })
})

test('a collection made late takes in the cache, newest first, and a refetch under way', async () => {
  const advance = freezeClock()
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher })
  query.hydrate('/todos', [])
  query.hydrate('/todos/1', todo(1, { title: 'Old' }))
  advance(5)
  query.hydrate('/todos', [todo(1, { title: 'New' })])
  query.query('/todos')
  createCollection(query, 'todos', { keys })
  expect(query.peek('/todos/1').title).toBe('New')
  calls[0].resolve([todo(1, { title: 'Newest' })])
  await flush()
  expect(query.peek('/todos/1').title).toBe('Newest')
})

test('a name gives one collection per instance', () => {
  const { query, todos } = setup()
  expect(createCollection(query, 'todos', { keys })).toBe(todos)
  expect(setup().todos).not.toBe(todos)
})

test('an injected items cache gets merged and updated values, and what it dropped stays out', async () => {
  const itemsCache = new Map()
  const { query, todos, load } = setup({}, { itemsCache })
  await load('/todos', [todo(1)])
  await load('/todos?q=a', [todo(1)])
  query.mutate('/todos/1', { id: 1, notes: 'Long' })
  itemsCache.delete('/todos?q=a')
  expect(await itemsCache.get('/todos/1').item).toEqual(todo(1, { notes: 'Long' }))
  todos.update(1, { done: true })
  expect(await itemsCache.get('/todos').item).toEqual([todo(1, { notes: 'Long', done: true })])
  expect(itemsCache.has('/todos?q=a')).toBe(false)
})

test('a merge that throws is reported, merges nothing, and loses no answer', async () => {
  const errors = reported()
  const { query, todos, load } = setup({ merge: () => undefined })
  await load('/todos/2', todo(2))
  const answer = [todo(1), todo(2, { done: true })]
  expect(await load('/todos', answer)).toBe(answer)
  expect(errors).toMatchObject([{ message: expect.stringContaining('invalid merge') }])
  expect(todos.ids()).toEqual(['2'])
  expect(query.peek('/todos/2')).toEqual(todo(2))
})

test('bad arguments throw a TypeError that says what to pass', async () => {
  const { query, todos, load } = setup()
  await load('/todos', [todo(1)])
  for (const [name, call] of [
    ['query', () => createCollection({}, 'a', { keys })],
    ['name', () => createCollection(query, { keys })],
    ['keys', () => createCollection(query, 'a')],
    ['id', () => createCollection(query, 'a', { keys, id: 'slug' })],
    ['id', () => todos.update(todo(1), {})],
    ['id', () => todos.peek()],
    ['fields', () => todos.update(1, 'done')],
    ['fields', () => todos.update(1, { id: 2 })],
    ['optimistic', () => todos.update(1, {}, { optimistic: true })],
    ['invalidate', () => todos.update(1, {}, { invalidate: 5 })],
    ['work', () => todos.remove(1, { optimistic: true })],
    ['optimistic', () => todos.remove(1, undefined, { optimistic: () => {} })],
  ]) {
    expect(call).toThrow(TypeError)
    expect(call).toThrow(`invalid ${String(name)}: pass`)
  }
  await expect(todos.update(1, Promise.resolve(new Response()))).rejects.toThrow('invalid fields')
  expect(query.peek('/todos')).toEqual([todo(1)])
})
