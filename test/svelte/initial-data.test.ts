import { expect, test } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { loadInDom, setUp } from '../solid/harness.ts'
import { flush } from '../support/async.ts'

const fixture = await loadInDom(
  `${import.meta.dirname}/fixtures/app.svelte.js`,
  sveltePlugin({ dev: true }),
)

test('a value is stored as an answer to the first key, and to no other', async () => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount({ options: { initialData: 'first', tags: ['t'] } })
  expect([app.rendered, query.peek('a'), calls.length]).toEqual([['first'], 'first', 0])
  void query.invalidate({ tags: ['t'] })
  app.setKey('b')
  expect([await app.text(), calls.map(({ key }) => key)]).toEqual(['loading', ['a', 'b']])
})

test('a function is asked for each key', async () => {
  const { mount } = setUp(fixture)
  const app = mount({ options: { initialData: (key) => ({ a: 'A', b: 'B' })[key] } })
  app.setKey('b')
  expect(await app.text()).toBe('B')
  app.setKey('c')
  expect(await app.text()).toBe('loading')
})

test('it is revalidated once expired, and never replaces a cached value', async () => {
  const { mount, calls } = setUp(fixture)
  const options = { initialData: 'first', expiration: () => 0 }
  expect(await mount({ options }).text()).toBe('first')
  calls[0].resolve('A')
  await flush()
  expect(mount({ options }).rendered).toEqual(['A'])
})

test.each(['private', () => 'private'])(
  '%s does not outlive clear(), used or not',
  async (initialData) => {
    const { query, mount } = setUp(fixture)
    const options = { initialData }
    const [used, waiting] = [mount({ options }), mount({ options, key: null })]
    await query.clear()
    waiting.setKey('b')
    expect([await used.text(), await waiting.text()]).toEqual(['loading', 'loading'])
  },
)

/** Mounts a resource over page data that the test can replace, as a form action does. */
function mountPage(first) {
  const context = setUp(fixture)
  const page = fixture.rawState(first)
  const app = context.mount({ options: { initialData: (key) => page.get()[key] } })
  const load = async (next) => (page.set(next), await flush(), app.item.data)
  return { ...context, app, load }
}

test('new page data replaces the value, with no request', async () => {
  const { query, calls, load } = mountPage({ a: 'old' })
  expect([await load({ a: 'new' }), query.peek('a'), calls.length]).toEqual(['new', 'new', 0])
})

test.each([
  ['an object', (n) => ({ n })],
  ['a Date', (n) => ({ at: new Date(n) })],
  ['a Map', (n) => new Map([['n', n]])],
  ['a Set of bigints', (n) => new Set([BigInt(n)])],
])('%s undoes a local write only when its content has changed', async (_, make) => {
  const { app, load } = mountPage({ a: make(1) })
  await app.item.mutate('edited')
  expect(await load({ a: make(1) })).toBe('edited')
  expect(await load({ a: make(2) })).toEqual(make(2))
})

test('page data that refers to itself is taken too', async () => {
  const post = { title: 'new' }
  post.self = post
  expect(await mountPage({ a: 'old' }).load({ a: post })).toBe(post)
})

test('a key that is visited again takes its page data only if that has changed', async () => {
  const { app, load } = mountPage({ a: 'A' })
  const visit = (key, value) => (app.setKey(key), load({ [key]: value }))
  await app.item.mutate('edited')
  await visit('b', 'B')
  expect([await visit('a', 'A'), await visit('b', 'B2')]).toEqual(['edited', 'B2'])
})

test('page data that comes late fills an empty key, and revalidates a full one', async () => {
  expect(await mountPage({}).load({ a: 'late' })).toBe('late')
  const { calls, load } = mountPage({})
  calls[0].resolve('A')
  await flush()
  expect([await load({ a: 'late' }), calls.length]).toEqual(['A', 2])
})

test('page data that goes missing leaves the resource working', async () => {
  const { app, load } = mountPage({ a: 'A' })
  expect(await load(null)).toBe('A')
  await app.item.mutate('edited')
  expect(await app.text()).toBe('edited')
})

test('after clear() page data is never shown, and a change in it revalidates', async () => {
  const { query, calls, app, load } = mountPage({ a: 'private' })
  await query.clear()
  expect([await load({ a: 'private' }), calls.length]).toEqual([undefined, 1])
  calls[0].resolve('public')
  await flush()
  expect(await load({ a: 'private too' })).toBe('public')
  calls[1].resolve('newer')
  expect(await app.text()).toBe('newer')
})
