import { createQuery, defineQuery } from 'cellquery'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import fixture from './fixtures/keys-v1.json' with { type: 'json' }

const echo = (name) => defineQuery(name, { fetcher: (args) => ({ args }) })
const issue = echo('issue')
const everything = {
  list: [1.5, 'x,"]', null, undefined, true, NaN, []],
  big: -1n,
  at: new Date('2030-01-01'),
  'a b': {},
}

test('keys have the version 1 format', () => {
  expect({
    none: issue().key,
    number: issue(7).key,
    'odd name': echo('my issue(')(7).key,
    everything: issue(everything).key,
  }).toEqual(fixture)
})

test('a version 1 key from elsewhere is matched by its arguments', async () => {
  const query = createQuery()
  query.hydrate(Object.values(fixture), 1)
  await query.forget(issue.matching(everything))
  expect(query.keys()).toEqual([fixture.none, fixture.number, fixture['odd name']])
  await query.forget(issue.all)
  expect(query.keys()).toEqual([fixture['odd name']])
})

test('the order of fields, and those that are undefined, make no difference', () => {
  expect(issue({ b: { y: 1, x: 2 }, a: 1, c: undefined }).key).toBe(
    issue({ a: 1, b: { x: 2, y: 1 } }).key,
  )
})

test('different arguments or names never share a key', () => {
  const date = new Date(0)
  const all = [
    undefined,
    1,
    '1',
    1n,
    '1n',
    null,
    'null',
    [],
    {},
    [1],
    [[1]],
    [null],
    [undefined],
    '',
  ]
  const keys = [...all, date, date.toISOString(), NaN, Infinity].map((args) => issue(args).key)
  keys.push(echo('issues')(1).key, echo('issue(1')().key, echo('"issue"')(1).key)
  expect(new Set(keys).size).toBe(keys.length)
})

test('the fetcher gets back any arguments that a key can hold', () => {
  const leaf = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'"\\,:[]{}()n'.split('')) }),
    fc.double().map((number) => number + 0),
    fc.bigInt(),
    fc.constantFrom(null, true, false),
    fc.date({ noInvalidDate: true }),
  )
  const name = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'true', 'Date', '1n'))
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      leaf,
      fc.array(tie('value')),
      fc.dictionary(name, tie('value')),
    ),
  }))
  const query = createQuery()
  return fc.assert(
    fc.asyncProperty(value, async (args) => {
      expect((await query.query(issue(args))).args).toEqual(args)
    }),
    { seed: 1, numRuns: 200 },
  )
})

test('a refetch has the arguments of its key, though the caller has changed the object', async () => {
  const filter = { label: 'bug' }
  const key = issue(filter)
  filter.label = 'idea'
  expect(await createQuery().query(key)).toEqual({ args: { label: 'bug' } })
})

const cycle = { list: [] }
cycle.list.push(cycle)

test.each([
  [{ filter: { ids: [1, new Set()] } }, 'args.filter.ids[1]'],
  [{ done() {} }, 'args.done'],
  [Symbol('s'), 'args'],
  [{ [Symbol('s')]: 1 }, 'args'],
  [[new Date(NaN)], 'args[0]'],
  [new (class Filter {})(), 'args'],
  [cycle, 'args.list[0]'],
])('arguments that no key can hold are refused by their path (%#)', (args, path) => {
  expect(() => issue(args)).toThrow(TypeError)
  expect(() => issue(args)).toThrow(`invalid ${path}: pass`)
})

test.each([
  [{ state: 'open' }, [0, 1]],
  [{ owner: { id: 1 } }, [0]],
  [{ labels: ['a'] }, [1]],
  [{ state: undefined }, [0, 1, 2, 3]],
  [{ state: 'none' }, []],
  [5, [3]],
])('matching(%j) selects the keys %j', async (partial, expected) => {
  const keys = [
    { state: 'open', owner: { id: 1, name: 'x' }, labels: ['a', 'b'] },
    { state: 'open', labels: ['a'] },
    { state: 'closed', owner: null },
    5,
  ].map((args) => issue(args))
  const query = createQuery()
  query.hydrate([...keys, echo('issues')({ state: 'open' })], 1)
  const matched = []
  query.subscribeAll((key) => matched.push(key))
  await query.invalidate(issue.matching(partial))
  expect(matched).toEqual(expected.map((index) => keys[index].key))
})
