import { computed, effect, signal } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { setup } from './support.ts'

test('when a listener writes, every listener hears the events in one order', () => {
  const { query } = setup()
  const heard = []
  query.subscribe('k', 'hydrated', ({ detail }) => detail === 1 && query.hydrate('k', 2))
  query.subscribe('k', 'hydrated', ({ detail }) => heard.push(detail))
  query.hydrate('k', 1)
  expect(heard).toEqual([1, 2])
})

test('a mutating listener can wait for mutated', async () => {
  const { query } = setup()
  const mutated = vi.fn()
  query.subscribe('k', 'mutating', () => query.subscribe('k', 'mutated', mutated))
  await query.mutate('k', 1)
  expect(mutated).toHaveBeenCalledOnce()
})

test('a listener that an earlier one removes is not called', () => {
  const { query } = setup()
  const second = vi.fn()
  query.subscribe('k', 'hydrated', () => stop())
  const stop = query.subscribe('k', 'hydrated', second)
  query.hydrate('k', 1)
  expect(second).not.toHaveBeenCalled()
})

test('an error listener can fetch again', async () => {
  const { query, answer, fail } = setup()
  query.subscribe('k', 'error', () => query.query('k'))
  void query.query('k')
  await fail('down')
  await answer('v')
  expect(query.peek('k')).toBe('v')
})

test.each(['fetcher', 'expiration', 'tags'])('a write from inside %s wins', async (name) => {
  const query = createQuery({ fetcher: () => 'fetched' })
  const callback = () => {
    query.hydrate('k', 'written')
    return name === 'tags' ? [] : 0
  }
  expect(await query.query('k', { [name]: callback })).toBe('written')
  await flush()
  expect(query.peek('k')).toBe('written')
})

test('a fetcher can query other keys', async () => {
  const query = createQuery({
    fetcher: async (key) => (key ? key + (await query.query(key.slice(1))) : ''),
  })
  expect(await query.query('abc')).toBe('abcbcc')
})

test('an abort listener that queries joins the replacement', async () => {
  const { query, calls } = setup()
  void query.query('k')
  calls[0].signal.addEventListener('abort', () => void query.query('k'))
  void query.query('k', { fresh: true })
  expect(calls).toHaveLength(2)
})

test('a function that starts another on its key goes first', async () => {
  const { query } = setup()
  await query.mutate('k', () => {
    void query.mutate('k', (previous) => `${String(previous)} inner`)
    return 'outer'
  })
  expect(query.peek('k')).toBe('outer inner')
})

test('a function that clears stores nothing', async () => {
  const { query } = setup()
  await query.mutate('k', () => query.clear() && 'secret')
  expect(query.keys()).toEqual([])
})

test('an effect can write to the key that it watches', () => {
  const { query } = setup()
  const { value } = query.cell('k')
  effect(() => {
    if (value.value > 10) query.hydrate('k', 10)
  })
  query.hydrate('k', 99)
  expect(value.value).toBe(10)
})

test('signals read by callbacks do not become dependencies of the caller', () => {
  const token = signal(1)
  const read = () => token.value
  const query = createQuery({ fetcher: read })
  query.subscribe('b', 'mutated', read)
  const run = vi.fn(() => {
    void query.query('a')
    void query.mutate('b', read, { optimistic: read, expiration: read })
    void query.forget(read)
    query.subscribe('a', 'refetching', read)
  })
  effect(run)
  token.value++
  expect(run).toHaveBeenCalledOnce()
})

test('a computed can start a fetch', async () => {
  const query = createQuery({ fetcher: () => 'v' })
  const value = computed(() => query.query('k') && query.cell('k').value.value)
  expect(value.value).toBeUndefined()
  await flush()
  expect(value.value).toBe('v')
})
