import { expect, onTestFinished, test } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { deferred, flush } from '../support/async.ts'
import { loadInDom, setUp } from './harness.ts'
import { testRemounts } from './remount-suite.ts'

const fixture = await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin())
const { batch, createMemo, createRenderEffect, createRoot, createSignal } = fixture.solid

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

test.each(['loaded', 'loading'])('a memo of a %s key has a write at once', (state) => {
  const { query } = setUp(fixture)
  if (state === 'loaded') query.hydrate('a', ['x'], forever)
  const [list, { mutate }] = use(query, 'a')
  const upper = owned(() => createMemo(() => (list() ?? ['x']).map((item) => item.toUpperCase())))
  const [index, setIndex] = createSignal(0)
  const selected = watch(() => upper()[index()])
  void mutate(['x', 'y'])
  setIndex(1)
  expect([...new Set(selected)]).toEqual(['X', 'Y'])
})

test('a memo stays with the old page while an answer makes a child load', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'x', forever)
  query.hydrate('x', 'X', forever)
  const app = mount({ detail: true })
  const copy = owned(() => createMemo(app.value))
  const invalidated = query.invalidate('a')
  calls[0].resolve('y')
  await invalidated
  expect([copy(), await app.text()]).toEqual(['x', 'x+X'])
  calls[1].resolve('Y')
  expect([await app.text(), copy(), app.fallbacks]).toEqual(['y+Y', 'y', 0])
})

function mountRows(props) {
  const { query, mount, calls } = setUp({ ...fixture, mount: fixture.mountRows })
  query.hydrate('rows', ['x'], forever)
  query.hydrate('x', { text: 'X' }, forever)
  return { query, calls, app: mount(props) }
}

test.each([
  ['alone', (write) => write()],
  ["in Solid's batch", batch],
])('a row added %s loads with no fallback, and so does what depends on it', async (_, run) => {
  const { query, calls, app } = mountRows()
  run(() => void query.mutate('rows', ['x', 'y']))
  expect(await app.text()).toBe('[x:X]')
  calls[0].resolve({ text: 'Y', detail: 'z' })
  expect(await app.text()).toBe('[x:X]')
  calls[1].resolve('Z')
  expect([await app.text(), app.fallbacks]).toEqual(['[x:X][y:YZ]', 0])
  void query.clear()
  expect(await app.text()).toBe('loading')
})

test('a new row with a boundary of its own shows that fallback', async () => {
  const { query, app } = mountRows({ ownBoundaries: true })
  void query.mutate('rows', ['x', 'y'])
  expect([await app.text(), app.fallbacks]).toEqual(['[x:X][row loading]', 0])
})

test("the app's own key change right after a write still suspends", async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate(['a', 'list'], 'A', forever)
  const app = mount()
  owned(() => createMemo(use(query, 'list')[0]))
  void query.mutate('list', 'B')
  app.setKey('b')
  expect(await app.text()).toBe('loading')
})

test('a suspended child of one key does not hold back a key that only JSX reads', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate(['a', 'b'], 'x', forever)
  query.hydrate('x', 'X', forever)
  const [slow, other] = [mount({ detail: true }), mount({ key: 'b' })]
  await slow.mutate('y')
  await flush()
  await other.mutate('new')
  const texts = [await slow.text(), await other.text()]
  calls[0].resolve('Y')
  expect([...texts, await slow.text(), slow.fallbacks]).toEqual(['x+X', 'new', 'y+Y', 0])
})

test('new data brings no fallback while another transition is pending', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate(['a', 'b'], 'x', forever)
  query.hydrate('x', 'X', forever)
  const apps = [mount({ detail: true }), mount({ key: 'b', detail: true })]
  const texts = () => Promise.all(apps.map((app) => app.text()))
  await apps[0].mutate('y')
  await flush()
  await apps[1].mutate('z')
  expect(await texts()).toEqual(['x+X', 'x+X'])
  for (const { key, resolve } of calls) resolve(key.toUpperCase())
  expect([await texts(), apps[0].fallbacks, apps[1].fallbacks]).toEqual([['y+Y', 'z+Z'], 0, 0])
})

test('a memo of a flag has the change that a write makes at once', () => {
  const { query } = setUp(fixture)
  query.hydrate('a', 'x', forever)
  const [, { mutate, isMutating }] = use(query, 'a')
  const isBusy = owned(() => createMemo(isMutating))
  void mutate(deferred().promise, { optimistic: () => 'y' })
  expect(isBusy()).toBe(true)
})

test('a write ends the wait of a key change in a transition, where a memo reads it', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'x', forever)
  query.hydrate('x', 'X', forever)
  query.hydrate('y', 'Y', forever)
  const app = mount({ detail: true })
  const copy = owned(() => createMemo(app.value))
  void app.start(() => app.setKey('b'))
  expect(await app.text()).toBe('x+X')
  void query.mutate('b', 'y')
  expect([await app.text(), copy(), app.isPending(), app.fallbacks]).toEqual(['y+Y', 'y', false, 0])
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
