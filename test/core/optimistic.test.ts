import { expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { forever, reportedErrors, setup, throwing, watch } from './support.ts'

function append(query, item) {
  const gate = deferred()
  const add = (list = []) => [...list, item]
  query
    .mutate('k', (list) => gate.promise.then(() => add(list)), { optimistic: add })
    .catch(() => {})
  return gate
}

test('a guess shows in cells, peek and snapshot, and nowhere else', async () => {
  const itemsCache = new Map()
  const { query } = setup({ itemsCache })
  query.hydrate('k', [], forever)
  const mutated = vi.fn()
  query.subscribe('k', 'mutated', mutated)
  append(query, 'a')
  for (const shown of [query.cell('k').value.value, query.peek('k'), await query.snapshot('k')]) {
    expect(shown).toEqual(['a'])
  }
  expect([await query.query('k'), await itemsCache.get('k').item]).toEqual([[], []])
  expect(mutated).not.toHaveBeenCalled()
})

test('only the updater of the mutation that settles goes', async () => {
  const { query } = setup()
  const gates = ['a', 'b', 'c'].map((item) => append(query, item))
  const { seen } = watch(query.cell('k').value)
  gates[0].reject(new Error('no'))
  await flush()
  gates[1].resolve()
  await flush()
  gates[2].reject(new Error('no'))
  await flush()
  expect(seen).toEqual([['a', 'b', 'c'], ['b', 'c'], ['b']])
})

test('updaters run again on newer data', async () => {
  const { query, answer } = setup()
  append(query, 'guess')
  void query.query('k')
  await answer(['fetched'])
  expect(query.peek('k')).toEqual(['fetched', 'guess'])
  query.hydrate('k', ['written'])
  expect(query.peek('k')).toEqual(['written', 'guess'])
})

test('a guess on an empty key counts as a value until it fails', async () => {
  const { query } = setup()
  const { seen } = watch(query.cell('k').hasValue)
  append(query, 'a').reject(new Error('no'))
  await flush()
  expect(seen).toEqual([false, true, false])
})

test('an updater that throws is reported and skipped', () => {
  const errors = reportedErrors()
  const { query } = setup()
  const error = new Error('bug')
  append(query, 'a')
  void query.mutate('k', deferred().promise, { optimistic: throwing(error) })
  expect([query.peek('k'), errors]).toEqual([['a'], [error]])
})

test('an updater that builds on an earlier one still finds its change when that is confirmed', async () => {
  const errors = reportedErrors()
  const { query } = setup()
  const gate = append(query, 'a')
  void query.mutate('k', deferred().promise, { optimistic: ([first]) => [first.toUpperCase()] })
  gate.resolve()
  await flush()
  expect([query.peek('k'), errors]).toEqual([['A'], []])
})
