import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { createCollection } from 'cellquery/signals'
import { dehydrate, deserialize, rehydrate, serialize } from 'cellquery/ssr'
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { deferred } from '../support/async.ts'
import { freezeClock, keys, setup, todo } from './collection-support.ts'

let advance
beforeEach(() => void (advance = freezeClock()))

function storageOf(map) {
  return {
    getItem: async (key) => map.get(key) ?? null,
    setItem: async (key, text) => void map.set(key, text),
    removeItem: async (key) => void map.delete(key),
    keys: async () => [...map.keys()],
  }
}

function persisted(query, map) {
  const persistence = persist(query, { storage: storageOf(map) })
  onTestFinished(persistence.stop)
  return persistence
}

const due = new Date(0)

/** Loads three keys, then updates one record, removes another and leaves a guess pending. */
async function work({ todos, load }, afterLoading = async () => {}) {
  await load('/todos', { data: [todo(1), todo(2), todo(3)] }, { expiration: () => 60_000 })
  await load('/todos/1', todo(1, { due }))
  await load('/todos/2', todo(2))
  await afterLoading()
  advance(10)
  todos.update(1, { done: true })
  todos.remove(2)
  todos.update(3, deferred().promise, { optimistic: { title: 'Guess' } })
}

/** Each does the work on one instance, and returns a function that restores it to another. */
const media = {
  async dehydration(source) {
    await work(source)
    const text = serialize(dehydrate(source.query))
    return async (query) => rehydrate(query, deserialize(text))
  },
  async persistence(source) {
    const map = new Map()
    const { ready, flush } = persisted(source.query, map)
    await ready
    await work(source, flush)
    await flush()
    return (query) => persisted(query, map).ready
  },
}

describe.each(Object.entries(media))('%s', (_, save) => {
  test.each(['before', 'after'])('keeps updates, with the collection made %s', async (order) => {
    const source = setup()
    const restore = await save(source)
    const query = createQuery()
    if (order === 'before') createCollection(query, 'todos', { keys })
    await restore(query)
    const todos = createCollection(query, 'todos', { keys })

    expect(query.peek('/todos')).toEqual({ data: [todo(1, { due, done: true }), todo(3)] })
    expect(query.peek('/todos/2')).toBeNull()
    expect(query.expiration('/todos')).toEqual(source.query.expiration('/todos'))
    expect(todos.ids().sort()).toEqual(['1', '3'])
    todos.update(1, { title: 'Again' })
    expect(query.peek('/todos/1').title).toBe('Again')
    expect(query.peek('/todos').data[0]).toBe(query.peek('/todos/1'))
  })

  test('does not undo changes made while it was on its way', async () => {
    const restore = await save(setup())
    advance(10)
    const { query, todos } = setup()
    todos.update(1, { title: 'Local' })
    todos.remove(3)
    advance(10)
    await restore(query)
    expect(query.peek('/todos')).toEqual({ data: [todo(1, { due, done: true, title: 'Local' })] })
  })
})

test('a change made during a restore is stored too, and so is a merged answer', async () => {
  const map = new Map()
  const first = setup()
  first.query.hydrate('/todos', [todo(1), todo(2)])
  await persisted(first.query, map).flush()
  advance(10)

  const second = setup()
  const { ready, flush } = persisted(second.query, map)
  second.todos.remove(2)
  await ready
  await flush()
  const stored = async () => {
    const query = createQuery()
    await persisted(query, map).ready
    return query.peek('/todos')
  }
  expect(await stored()).toEqual([todo(1)])
  await second.load('/todos/1', todo(1, { done: true }))
  await flush()
  expect(await stored()).toEqual([todo(1, { done: true })])
})

test('an old stored value does not undo an update, long after it', async () => {
  const map = new Map()
  const { query, todos } = setup()
  const earlier = createQuery()
  query.hydrate('/todos/1', todo(1), { expiration: () => Infinity })
  advance(10)
  earlier.hydrate('/todos', [todo(1)])
  await persisted(earlier, map).flush()
  advance(10)
  todos.update(1, { done: true })
  for (let minute = 0; minute < 3; minute++) {
    advance(61_000)
    todos.update(9, {})
  }
  await persisted(query, map).ready
  expect(query.peek('/todos')).toEqual([todo(1, { done: true })])
})
