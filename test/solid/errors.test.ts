import { expect, test } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { flush } from '../support/async.ts'
import { loadInDom, setUp } from './harness.ts'

const fixture = await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin())

test('a failed first load reaches the boundary, and each reset makes one request', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount()
  calls[0].reject(new Error('one'))
  expect([await app.text(), calls.length]).toEqual(['failed: one', 1])
  app.reset()
  expect(await app.text()).toBe('loading')
  calls[1].reject(new Error('two'))
  expect(await app.text()).toBe('failed: two')
  app.reset()
  calls[2].resolve('A')
  expect([await app.text(), calls.length]).toEqual(['A', 3])
})

test('a failed or aborted refetch keeps the data', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A')
  const app = mount()
  calls[0].reject(new Error('down'))
  expect([await app.text(), app.error().message, app.value.error]).toEqual(['A', 'down', undefined])
  void app.refetch()
  app.abort()
  expect([await app.text(), calls[1].signal.aborted]).toEqual(['A', true])
})

test.each([{ removeOnError: true }, { stale: false }])(
  'with %o a failure leaves nothing to show',
  async (options) => {
    const { query, mount, calls } = setUp(fixture)
    query.hydrate('a', 'A')
    const app = mount({ options })
    calls[0].reject(new Error('down'))
    expect(await app.text()).toBe('failed: down')
  },
)

test('an aborted first load reaches the boundary with the reason', async () => {
  const app = setUp(fixture).mount()
  app.abort(new Error('stopped'))
  expect(await app.text()).toBe('failed: stopped')
})

test('a resource that outlives its failure recovers by a refetch or a write', async () => {
  const { query, calls } = setUp(fixture)
  const [value, { refetch, mutate, unsubscribe }] = fixture.createQueryResource(() => 'a', {
    query,
  })
  calls[0].reject(new Error('one'))
  await flush()
  expect(value.state).toBe('errored')
  expect(value).toThrow('one')
  void refetch()
  expect([value(), value.loading]).toEqual([undefined, true])
  calls[1].reject(new Error('two'))
  await flush()
  expect(value).toThrow('two')
  await mutate('A')
  expect([value(), value.error]).toEqual(['A', undefined])
  unsubscribe()
})

test('a key function that throws waits', async () => {
  const { query, calls } = setUp(fixture)
  const [post, first] = fixture.createQueryResource(() => 'post', { query })
  const [, second] = fixture.createQueryResource(() => `user/${post().author}`, { query })
  calls[0].resolve({ author: 7 })
  await flush()
  expect(calls.map(({ key }) => key)).toEqual(['post', 'user/7'])
  first.unsubscribe()
  second.unsubscribe()
})

test('bad input says what to pass', async () => {
  const { query, mount } = setUp(fixture)
  const create = fixture.createQueryResource
  expect(() => create('a', { query })).toThrow(/pass a function/)
  expect(() => create(() => 'a')).toThrow(/Add a <QueryProvider>/)
  expect(() => create(() => 1, { query })).toThrow(/invalid key/)
  expect(() => create(() => 'a', { query, transition: 1 })).toThrow(/start function/)
  expect(() => create(() => null, { query })[1].createStale(0)).toThrow(/above 0/)
  expect(await mount({ options: { expiration: 5 } }).text()).toMatch(/invalid expiration/)
  expect(await mount({ key: 1 }).text()).toMatch(/invalid key/)
})
