import { expect, onTestFinished, test } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { deferred, flush } from '../support/async.ts'
import { loadInDom, setUp } from './harness.ts'
import { testRemounts } from './remount-suite.ts'

const fixture = await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin())
const { createMemo, createRenderEffect, createRoot, createSignal } = fixture.solid

const forever = { expiration: () => Infinity }

/** Runs `setup` under an owner that lasts for the test. */
const owned = (setup) => createRoot((dispose) => (onTestFinished(dispose), setup()))

/** Records what a render effect reads. */
function watch(read) {
  const seen = []
  owned(() => createRenderEffect(() => seen.push(read())))
  return seen
}

const use = (query, key, options) =>
  owned(() => fixture.createQueryResource(() => key, { query, ...options }))

testRemounts(fixture)

test('code that writes and then sets state gets both, and the page agrees', () => {
  const { query } = setUp(fixture)
  query.hydrate('a', ['x'], forever)
  const [list, { mutate }] = use(query, 'a')
  const [index, setIndex] = createSignal(0)
  const [selected, count] = [watch(() => list()[index()]), watch(() => list().length)]
  void mutate(['x', 'y'])
  expect([list(), list.latest]).toEqual([
    ['x', 'y'],
    ['x', 'y'],
  ])
  setIndex(1)
  expect([selected.at(-1), count]).toEqual(['y', [1, 2]])
  expect(selected).not.toContain(undefined)
})

test('a write to a key that is loading is read at once', () => {
  const { query } = setUp(fixture)
  const [value, { mutate }] = use(query, 'a')
  void mutate('A')
  expect(value()).toBe('A')
})

test.each(['loaded', 'loading'])('a memo of a %s key has an awaited result', async (state) => {
  const { query, calls } = setUp(fixture)
  if (state === 'loaded') query.hydrate('a', 'a', forever)
  const [value, { refetch, mutate }] = use(query, 'a')
  const upper = owned(() => createMemo(() => value()?.toUpperCase()))
  const refetched = refetch()
  calls.at(-1).resolve('b')
  await refetched
  expect(upper()).toBe('B')
  await mutate(Promise.resolve('c'))
  expect(upper()).toBe('C')
})

test.each([
  [true, true],
  [true, false],
  [false, true],
  [false, false],
])('the keys of one change agree, with transition %s and %s', async (first, second) => {
  const { query } = setUp(fixture)
  query.hydrate(['a', 'b'], 1, forever)
  const [a] = use(query, 'a', { transition: first })
  const [b] = use(query, 'b', { transition: second })
  const [memoA, memoB] = owned(() => [createMemo(a), createMemo(b)])
  const seen = watch(() => `${memoA()}${memoB()}`)
  query.hydrate(['a', 'b'], 2, forever)
  await flush()
  expect(seen).toEqual(['11', '22'])
})

test('a spinner gives way to the new data, never to the old', async () => {
  const { query, calls } = setUp(fixture)
  query.hydrate('a', 'old')
  const [value, { isRefetching }] = use(query, 'a')
  const data = owned(() => createMemo(value))
  const seen = watch(() => (isRefetching() ? 'spinner' : data()))
  calls[0].resolve('new')
  await flush()
  expect(seen).toEqual(['spinner', 'new'])
})

test('flags do not wait for a child that suspends on the new data', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'x', forever)
  query.hydrate('x', 'X', forever)
  const app = mount({ detail: true })
  const seen = watch(app.isMutating)
  void app.mutate(deferred().promise, { optimistic: () => 'y' })
  expect([await app.text(), seen, app.fallbacks]).toEqual(['x+X', [false, true], 0])
})

test('an answer that clear() follows at once is never rendered', async () => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount()
  query.subscribe('a', 'resolved', () => void query.clear())
  calls[0].resolve('private')
  expect(await app.text()).toBe('loading')
  expect(app.rendered).not.toContain('private')
})
