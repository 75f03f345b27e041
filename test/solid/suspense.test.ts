import { expect, test, vi } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { flush } from '../support/async.ts'
import { loadInDom, setUp } from './harness.ts'

const fixture = await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin())

const forever = { expiration: () => Infinity }

test('suspends for the first load, which two components share', async () => {
  const { mount, calls } = setUp(fixture)
  const [one, two] = [mount(), mount()]
  expect(await one.text()).toBe('loading')
  expect([one.value.state, one.value.loading]).toEqual(['pending', true])
  calls[0].resolve('A')
  expect([await one.text(), await two.text(), calls.length]).toEqual(['A', 'A', 1])
  expect([one.value.state, one.value.latest]).toEqual(['ready', 'A'])
})

test.each([undefined, null, false, 'A'])(
  'shows a cached %s with no fallback while it revalidates',
  async (value) => {
    const { query, mount, calls } = setUp(fixture)
    query.hydrate('a', value)
    const app = mount()
    expect(await app.text()).toBe(String(value))
    calls[0].resolve('B')
    expect([await app.text(), app.fallbacks]).toEqual(['B', 0])
  },
)

test('waits for a value in an injected cache, with no request', async () => {
  const { query, mount, calls } = setUp(fixture)
  const entry = { item: Promise.resolve('A'), expiresAt: new Date(Date.now() + 1000) }
  query.configure({ itemsCache: new Map([['a', entry]]) })
  expect([await mount().text(), calls.length]).toEqual(['A', 0])
})

test('a fetched undefined ends the fallback', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount()
  calls[0].resolve(undefined)
  expect(await app.text()).toBe('undefined')
})

test.each([null, false])('a %s key waits', async (key) => {
  const { mount, calls } = setUp(fixture)
  const app = mount({ key })
  expect([await app.text(), app.value.state, calls.length]).toEqual(['undefined', 'unresolved', 0])
  app.setKey('a')
  expect(await app.text()).toBe('loading')
  app.setKey(key)
  expect(await app.text()).toBe('undefined')
})

test('never shows one key the value of another', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount()
  app.setKey('b')
  expect([app.value(), await app.text()]).toEqual([undefined, 'loading'])
  app.setKey('c')
  calls[1].resolve('C')
  expect(await app.text()).toBe('C')
  calls[0].resolve('B')
  await query.mutate('a', 'A2')
  expect(await app.text()).toBe('C')
})

test('keepPrevious shows the last key until the new one loads, but not past clear()', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount({ options: { keepPrevious: true } })
  app.setKey('b')
  app.setKey('c')
  expect(await app.text()).toBe('A')
  calls[1].resolve('C')
  expect([await app.text(), app.fallbacks]).toEqual(['C', 0])
  app.setKey('d')
  await query.clear()
  expect([await app.text(), app.value()]).toEqual(['loading', undefined])
})

test.each([{ fresh: true }, { stale: false }])(
  '%o rules out the cached value on mount only',
  async (options) => {
    const { query, mount, calls } = setUp(fixture)
    query.hydrate('a', 'A')
    const app = mount({ options })
    expect(await app.text()).toBe('loading')
    calls[0].resolve('A')
    expect(await app.text()).toBe('A')
    void query.invalidate('a')
    expect([await app.text(), app.fallbacks, calls.length]).toEqual(['A', 1, 2])
  },
)

test('a write that lands right behind the first answer wins', async () => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount()
  query.subscribe('a', 'resolved', () => void query.mutate('a', 'written'))
  calls[0].resolve('A')
  expect(await app.text()).toBe('written')
})

test.each([
  [{}, 1],
  [{ clearOnForget: true }, 2],
])('forget keeps the data on screen, with %o', async (options, requests) => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount({ options })
  calls[0].resolve('A')
  await flush()
  await app.forget()
  expect([await app.text(), query.peek('a'), calls.length]).toEqual(['A', undefined, requests])
})

test('clear() drops the data at once, with an update still queued, and loads again', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount()
  void query.mutate('a', 'private')
  void query.clear()
  expect(app.value()).toBeUndefined()
  expect(await app.text()).toBe('loading')
  void query.clear()
  calls[0].resolve('too early')
  calls[1].resolve('B')
  expect(await app.text()).toBe('B')
  expect(app.rendered).not.toContain('private')
})

test('new data that makes a child suspend keeps the old page', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'x', forever)
  query.hydrate('x', 'X', forever)
  const app = mount({ detail: true })
  await app.mutate('y')
  expect([await app.text(), app.isPending()]).toEqual(['x+X', true])
  calls[0].resolve('Y')
  expect([await app.text(), app.isPending(), app.fallbacks]).toEqual(['y+Y', false, 0])
})

test('transition: false applies a write at once, and a function is given the update', () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const transition = vi.fn()
  const [urgent, custom] = [
    mount({ options: { transition: false } }),
    mount({ options: { transition } }),
  ]
  void query.mutate('a', 'B')
  expect([urgent.value(), custom.value()]).toEqual(['B', 'A'])
  transition.mock.calls[0][0]()
  expect(custom.value()).toBe('B')
})

test('a key change in a transition keeps the old page, and can be overtaken', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount()
  void app.start(() => app.setKey('b'))
  expect([await app.text(), app.isPending()]).toEqual(['A', true])
  void app.start(() => app.setKey('c'))
  await flush()
  calls[1].resolve('C')
  expect([await app.text(), app.isPending(), app.fallbacks]).toEqual(['C', false, 0])
  await app.mutate('C2')
  expect([await app.text(), query.peek('c')]).toEqual(['C2', 'C2'])
})

test('clear() takes the old page down during a key change in a transition', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'private', forever)
  const app = mount()
  void app.start(() => app.setKey('b'))
  expect(await app.text()).toBe('private')
  await query.clear()
  expect(await app.text()).not.toContain('private')
  calls.findLast(({ key }) => key === 'b').resolve('B')
  expect([await app.text(), app.isPending()]).toEqual(['B', false])
})
