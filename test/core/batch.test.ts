import { computed, effect } from '@preact/signals-core'
import { expect, test } from 'vitest'
import { eventLog, setup, throwing, watch } from './support.ts'

test('writes show together, and their events follow', () => {
  const { query } = setup()
  const [a, b] = [query.cell('a'), query.cell('b')]
  const log = eventLog(query)
  effect(() => void log.push([a, b].map(({ value }) => String(value.value)).join(' ')))
  const result = query.batch(() => {
    query.hydrate('a', 1)
    query.batch(() => void query.mutate('b', query.peek('a') + 1))
    log.push('end')
    return 'result'
  })
  expect(result).toBe('result')
  expect(log).toEqual([
    'undefined undefined',
    'end',
    '1 2',
    'hydrated:a',
    'mutating:b',
    'mutated:b',
  ])
})

test('hydrating or forgetting several keys notifies once', async () => {
  const { query } = setup()
  const cells = [query.cell('a'), query.cell('b')]
  const { seen } = watch(computed(() => cells.filter((cell) => cell.hasValue.value).length))
  query.hydrate(['a', 'b'], 1)
  await query.forget()
  expect(seen).toEqual([0, 2, 0])
})

test('a batch that throws keeps its writes and rethrows', () => {
  const { query } = setup()
  const log = eventLog(query)
  const fail = throwing(new Error('midway'))
  expect(() => query.batch(() => fail(query.hydrate('a', 1)))).toThrow('midway')
  query.hydrate('b', 1)
  expect(log).toEqual(['hydrated:a', 'hydrated:b'])
})
