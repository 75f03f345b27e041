import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { dehydrate, rehydrate } from 'cellquery/ssr'
import { expect, onTestFinished, test, vi } from 'vitest'
import { deferred, flush, manualFetcher } from '../support/async.ts'

const forever = { expiration: () => Infinity }

function stateOf(values, options = forever) {
  const server = createQuery()
  for (const [key, value] of Object.entries(values)) server.hydrate(key, value, options)
  return dehydrate(server)
}

test('values arrive fresh, with their tags, and nothing is fetched', async () => {
  const { fetcher } = manualFetcher()
  const query = createQuery({ fetcher })
  rehydrate(query, stateOf({ a: 1, none: undefined }, { ...forever, tags: ['t'] }))
  expect(await query.query('a')).toBe(1)
  expect(query.cell('none').hasValue.value).toBe(true)
  expect(query.expiration('a')).toEqual(new Date(8.64e15))
  expect(fetcher).not.toHaveBeenCalled()
  await query.forget({ tags: ['t'] })
  expect(query.keys()).toEqual([])
})

test('only confirmed values travel', async () => {
  const { fetcher, calls } = manualFetcher()
  const server = createQuery({ fetcher })
  server.hydrate('saved', 'confirmed')
  void server.mutate('saved', deferred().promise, { optimistic: () => 'guess' })
  void server.mutate('unsaved', deferred().promise, { optimistic: () => 'guess' })
  void server.query('loading')
  const failing = server.query('failed')
  calls[1].reject(new Error('secret'))
  await expect(failing).rejects.toThrow('secret')
  expect(dehydrate(server).entries).toMatchObject([{ key: 'saved', value: 'confirmed' }])
})

test('filter sees each key and value', () => {
  const server = createQuery()
  server.hydrate(['a', 'private'], 1)
  server.hydrate('b', 2)
  const { entries } = dehydrate(server, { filter: (key, value) => key !== 'private' && value < 2 })
  expect(entries.map(({ key }) => key)).toEqual(['a'])
})

test('of a shared items cache, only what this instance has read travels', async () => {
  const entry = (value) => ({ item: Promise.resolve(value), expiresAt: new Date(8.64e15) })
  const itemsCache = new Map(['read', 'unread', 'evicted'].map((key) => [key, entry(key)]))
  const server = createQuery({ itemsCache })
  await Promise.all([server.query('read'), server.query('evicted')])
  itemsCache.delete('evicted')
  expect(dehydrate(server).entries).toMatchObject([{ key: 'read', value: 'read' }])
})

test('a state is stored as one change, and announced as hydrated', () => {
  const query = createQuery()
  const seen = []
  onTestFinished(
    effect(() => void seen.push([query.cell('a').value.value, query.cell('b').value.value])),
  )
  query.subscribe('a', 'hydrated', ({ detail }) => seen.push(detail))
  rehydrate(query, stateOf({ a: 1, b: 2 }))
  expect(seen).toEqual([[undefined, undefined], [1, 2], 1])
})

test('other tabs are not told', () => {
  const postMessage = vi.fn()
  const query = createQuery({ broadcast: { postMessage } })
  rehydrate(query, stateOf({ a: 1 }))
  expect(query.peek('a')).toBe(1)
  expect(postMessage).not.toHaveBeenCalled()
})

test('a pending optimistic update stays on top', () => {
  const query = createQuery()
  void query.mutate('n', deferred().promise, { optimistic: (n = 0) => n + 1 })
  rehydrate(query, stateOf({ n: 10 }))
  expect(query.peek('n')).toBe(11)
})

test('a request that began after the state was made goes on, and wins', async () => {
  const state = stateOf({ a: 'server' })
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher })
  void query.query('a')
  rehydrate(query, state)
  expect(query.peek('a')).toBe('server')
  calls[0].resolve('browser')
  await flush()
  expect(query.peek('a')).toBe('browser')
})

test.each([
  ['no instance', () => dehydrate({}), /invalid query/],
  [
    'a filter that is no function',
    () => dehydrate(createQuery(), { filter: [] }),
    /invalid filter/,
  ],
  ['no state', () => rehydrate(createQuery()), /dehydrate\(\) or deserialize\(\)/],
  ['text for a state', () => rehydrate(createQuery(), '[]'), /deserialize\(text\)/],
  ['a later version', () => rehydrate(createQuery(), { version: 2 }), /got version 2/],
])('%s is refused', (_, action, message) => {
  expect(action).toThrow(TypeError)
  expect(action).toThrow(message)
})

test('a state with one broken entry changes nothing', () => {
  const state = stateOf({ a: 1 })
  const query = createQuery()
  const broken = { ...state, entries: [...state.entries, { key: 'b', expiresAt: NaN }] }
  expect(() => rehydrate(query, broken)).toThrow(TypeError)
  expect(query.keys()).toEqual([])
})
