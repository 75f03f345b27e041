import { createQuery, defaultFetcher } from 'cellquery'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { runs } from '../support/long.ts'
import { throwing } from './support.ts'

/** What the cache holds when `next` is fetched over `previous`. */
function refetch(previous, next, options) {
  const query = createQuery({ fetcher: () => next })
  query.hydrate('k', previous)
  return query.query('k', { fresh: true, ...options })
}

const sample = () => ({ list: [{ id: 1 }, { id: 2 }], at: new Date(5), count: Number.NaN })

test('an equal answer is the old value, unless sharing is off', async () => {
  const [previous, next] = [sample(), sample()]
  expect(await refetch(previous, next)).toBe(previous)
  expect(await refetch(previous, next, { structuralSharing: false })).toBe(next)
})

test('equal parts are reused, and neither input changes', async () => {
  const [previous, next] = [sample(), sample()]
  const first = next.list[0]
  next.list[1].id = 3
  const result = await refetch(previous, next)
  expect(result).toEqual(next)
  expect(result.list[0]).toBe(previous.list[0])
  expect(result.at).toBe(previous.at)
  expect(next.list[0]).toBe(first)
  expect(previous).toEqual(sample())
})

test('written values are stored as they are', async () => {
  const query = createQuery()
  const next = sample()
  query.hydrate('k', sample())
  await query.mutate('k', next)
  expect(query.peek('k')).toBe(next)
})

const symbol = Symbol('id')
test.each([
  ['Maps', new Map([[1, 1]]), new Map([[1, 2]])],
  ['class instances', new URL('a:1'), new URL('a:2')],
  ['typed arrays', Uint8Array.of(1), Uint8Array.of(1)],
  ['Dates', new Date(1), new Date(2)],
  ['an array and an object', [], {}],
  ['prototypes', {}, Object.create(null)],
  ['missing and undefined', { a: undefined }, { b: undefined }],
  ['a hole and undefined', Array.from({ length: 1 }), Object.assign([], { length: 1 })],
  ['zeros', [0], [-0]],
  ['orders of keys', { a: 1, b: 2 }, { b: 2, a: 1 }],
  ['symbol keys', { [symbol]: 1 }, { [symbol]: 2 }],
  ['fields of arrays', Object.assign([], { total: 1 }), Object.assign([], { total: 2 })],
])('%s are told apart', async (_, previous, next) => {
  expect(await refetch(previous, next)).toBe(next)
})

test('__proto__ stays an ordinary field', async () => {
  const parse = (count) => JSON.parse(`{"__proto__":{"admin":true},"count":${count}}`)
  const result = await refetch(parse(1), parse(2))
  expect(JSON.stringify(result)).toBe(JSON.stringify(parse(2)))
  expect(result.admin).toBeUndefined()
})

test('getters do not run, and frozen values stay frozen', async () => {
  const get = vi.fn()
  const make = (count) => Object.freeze(Object.defineProperty({ part: {}, count }, 'lazy', { get }))
  const previous = make(1)
  const result = await refetch(previous, make(2))
  expect([result.part === previous.part, Object.isFrozen(result)]).toEqual([true, true])
  expect(get).not.toHaveBeenCalled()
})

test('a cycle stays a cycle', async () => {
  const make = (count) => {
    const parent = { part: {}, count }
    return Object.assign(parent, { child: { parent } })
  }
  const result = await refetch(make(1), make(2))
  expect(result.child.parent).toBe(result)
  expect(result.count).toBe(2)
})

test('an object that appears 2^60 times is walked once, and stays one', async () => {
  const make = (leaf) => Array.from({ length: 60 }).reduce((part) => [part, part, {}], leaf)
  const result = await refetch(make(1), make(2))
  expect(result[0] === result[1]).toBe(true)
})

test('a very deep value does not overflow the stack', async () => {
  const make = (leaf) => Array.from({ length: 100_000 }).reduce((part) => ({ part }), leaf)
  let result = await refetch(make(1), make(2))
  while (result.part) result = result.part
  expect(result).toBe(2)
})

test('a proxy that throws is stored as it is', async () => {
  const next = { part: new Proxy({}, { ownKeys: throwing(new Error('no')) }) }
  expect((await refetch({ part: {} }, next)) === next).toBe(true)
})

test('any result equals the answer', async () => {
  const anything = fc.anything({
    key: fc.constantFrom('a', 'b', '__proto__'),
    values: [fc.constantFrom(0, -0, 1, Number.NaN, null, undefined)],
    maxDepth: 3,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withSparseArray: true,
  })
  const property = fc.asyncProperty(anything, anything, async (previous, next) => {
    expect(fc.stringify(await refetch(previous, next))).toBe(fc.stringify(next))
  })
  await fc.assert(property, { seed: 1, numRuns: runs(200, 1000) })
})

test('a copy has the very fields of the answer', async () => {
  const make = (count) => {
    const list = Object.assign([{}, count], { 4: {}, length: 7, map: {}, [symbol]: {} })
    return Object.defineProperty(list, 'hidden', { value: {} })
  }
  const [previous, next] = [make(1), make(2)]
  const result = await refetch(previous, next)
  expect(Reflect.ownKeys(result)).toEqual(Reflect.ownKeys(next))
  for (const name of Reflect.ownKeys(next)) {
    const field = Object.getOwnPropertyDescriptor(result, name)
    expect(field).toEqual(Object.getOwnPropertyDescriptor(next, name))
    expect(field.value).toBe(name === '1' ? 2 : previous[name])
  }
})

/** The two values that the cache holds as our own fetcher, perhaps wrapped, answers with two texts. */
async function refetchText(texts, { wrap = (fetcher) => fetcher, between } = {}) {
  const fetcher = wrap(defaultFetcher(async () => ({ ok: true, text: async () => texts.shift() })))
  const query = createQuery({ fetcher, fresh: true })
  const first = await query.query('k')
  between?.(query)
  return [first, await query.query('k')]
}

test('parsed answers are shared just as any others are', async () => {
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('0', '-0', 'null', '"a"'),
      fc.array(tie('json'), { maxLength: 2 }).map((items) => `[${items.join()}]`),
      fc
        .array(fc.tuple(fc.constantFrom('a', '0', 'constructor', '__proto__'), tie('json')), {
          maxLength: 3,
        })
        .map((fields) => `{${fields.map(([name, value]) => `"${name}":${String(value)}`).join()}}`),
    ),
  }))
  /** The value, with a mark on each part that is the old one's. */
  const describe = (old, value) =>
    Object(value) === value
      ? [
          old === value,
          Array.isArray(value),
          Object.entries(value).map(([name, part]) => [name, describe(old?.[name], part)]),
        ]
      : value
  const property = fc.asyncProperty(json, json, json, async (same, before, after) => {
    const texts = () => [before, after].map((part) => `{"a":${same},"b":${part},"c":${same}}`)
    const wrap =
      (fetcher) =>
      async (...args) =>
        fetcher(...args)
    expect(describe(...(await refetchText(texts())))).toEqual(
      describe(...(await refetchText(texts(), { wrap }))),
    )
  })
  await fc.assert(property, { seed: 1, numRuns: runs(200, 5000) })
})

test('a value is not taken for plain JSON once a wrapper or a write has had it', async () => {
  let time = 0
  const wrap =
    (fetcher) =>
    async (...args) =>
      Object.assign(await fetcher(...args), { at: new Date(++time) })
  expect((await refetchText(['{}', '{}'], { wrap }))[1]).toEqual({ at: new Date(2) })
  const between = (query) => query.mutate('k', [new Map()])
  expect((await refetchText(['[{}]', '[{}]'], { between }))[1]).toStrictEqual([{}])
})
