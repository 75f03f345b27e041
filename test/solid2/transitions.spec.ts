import { expect, test } from 'vitest'
import { setUp } from '../solid/harness.ts'
import { deferred } from '../support/async.ts'
import { forever, loadApp } from './support.ts'

const fixture = await loadApp()

async function showA(props) {
  const context = setUp(fixture)
  context.query.hydrate('a', 'A', forever)
  const app = context.mount({ component: 'Labelled', ...props })
  await app.text()
  return { ...context, app }
}

test('a change of key is held until the key has loaded, and is pending meanwhile', async () => {
  const { app, calls } = await showA()
  app.setKey('b')
  expect(await app.text()).toBe('a=A…')
  calls[0].resolve('B')
  expect(await app.text()).toBe('b=B')
  expect([app.fallbacks, calls.length]).toEqual([0, 1])
})

test('whatever else reads the key is held with the data', async () => {
  const { app, calls } = await showA({ component: 'Apart' })
  app.setKey('b')
  expect(await app.text()).toBe('a=A')
  calls[0].resolve('B')
  expect(await app.text()).toBe('b=B')
})

test('a held change gives way to a later one', async () => {
  const { app, calls } = await showA()
  app.setKey('b')
  await app.text()
  app.setKey('c')
  await app.text()
  calls[0].resolve('B')
  expect(await app.text()).toBe('a=A…')
  calls[1].resolve('C')
  expect(await app.text()).toBe('c=C')
})

test('going back ends a held change, and leaves the other key unused', async () => {
  const { app, query, calls } = await showA()
  app.setKey('b')
  await app.text()
  app.setKey('a')
  expect(await app.text()).toBe('a=A')
  calls[0].resolve('B')
  await app.text()
  query.invalidate('b')
  expect([await app.text(), calls.length]).toEqual(['a=A', 1])
})

test('with keepPrevious, a change of key is not held', async () => {
  const { app } = await showA({ options: { keepPrevious: true } })
  app.setKey('b')
  expect(await app.text()).toBe('b=A')
})

test('a refetch holds nothing', async () => {
  const { app, query, calls } = await showA()
  query.invalidate('a')
  expect(await app.text()).toBe('a=A')
  calls[0].resolve('new')
  expect([await app.text(), app.fallbacks]).toEqual(['a=new', 0])
})

test.each(['Item', 'Labelled'])('clear empties %s during a held change', async (component) => {
  const { app, query, calls } = await showA({ component })
  app.setKey('b')
  await app.text()
  query.clear()
  expect(await app.text()).toContain('undefined')
  calls.findLast(({ key }) => key === 'b').resolve('B')
  expect(await app.text()).toMatch(/B$/)
})

test.each(['Item', 'Labelled'])(
  'clear empties %s when the key changes with it',
  async (component) => {
    const { app, query, calls } = await showA({ component })
    query.clear()
    app.setKey('b')
    expect(await app.text()).toContain('undefined')
    calls.findLast(({ key }) => key === 'b').resolve('B')
    expect(await app.text()).toMatch(/B$/)
  },
)

test.each(['before', 'after'])("clear empties a page %s another's change is held", async (when) => {
  const { app, query, mount } = await showA()
  const bystander = mount({ key: 'a' })
  const elsewhere = fixture.createQuery({ fetcher: () => deferred().promise })
  elsewhere.hydrate('a', 'other', forever)
  const slow = mount({ query: elsewhere })
  await slow.text()
  slow.setKey('b')
  if (when === 'after') await slow.text()
  query.clear()
  expect([await app.text(), await bystander.text(), await slow.text()]).toEqual([
    expect.stringContaining('a=undefined'),
    'undefined',
    'other',
  ])
})

test("clear empties a reader whose own change of key is held by another's", async () => {
  const { app, query, mount } = await showA({ component: 'Item' })
  const elsewhere = fixture.createQuery({ fetcher: () => deferred().promise })
  elsewhere.hydrate('a', 'other', forever)
  const slow = mount({ query: elsewhere })
  await slow.text()
  query.clear()
  app.setKey('b')
  slow.setKey('b')
  expect([await app.text(), await slow.text()]).toEqual(['undefined', 'other'])
})

test('clear inside an action does not wait for the action', async () => {
  const { app, query } = await showA()
  const signOut = deferred()
  const done = fixture.solid.action(function* () {
    query.clear()
    yield signOut.promise
  })()
  expect(await app.text()).toContain('undefined')
  signOut.resolve()
  await done
})

test('a write inside an action shows when the action ends', async () => {
  const { app, query } = await showA({ component: 'Item' })
  const save = deferred()
  fixture.solid.action(function* () {
    query.mutate('a', 'written')
    yield save.promise
  })()
  expect(await app.text()).toBe('A')
  save.resolve()
  expect(await app.text()).toBe('written')
})

test("one component's held change does not hold another's writes", async () => {
  const { app, query, mount } = await showA()
  const other = mount({ key: 'a' })
  await other.text()
  app.setKey('b')
  await app.text()
  query.mutate('a', 'written')
  expect(await other.text()).toBe('written')
})

test('unsubscribing during a held change lets the change through', async () => {
  const { app } = await showA({ component: 'Item' })
  app.setKey('b')
  await app.text()
  app.actions.unsubscribe()
  expect(await app.text()).toBe('A')
})
