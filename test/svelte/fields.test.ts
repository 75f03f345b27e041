import { expect, test, vi } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { loadInDom, setUp } from '../solid/harness.ts'
import { deferred, flush } from '../support/async.ts'

const fixture = await loadInDom(
  `${import.meta.dirname}/fixtures/app.svelte.js`,
  sveltePlugin({ dev: true }),
)

const forever = { expiration: () => Infinity }

test('two components share one load, and follow writes', async () => {
  const { query, mount, calls } = setUp(fixture)
  const [one, two] = [mount(), mount()]
  expect(await one.text()).toBe('loading')
  calls[0].resolve('A')
  expect([await one.text(), await two.text(), calls.length]).toEqual(['A', 'A', 1])
  await one.item.mutate('B')
  expect([await two.text(), query.peek('a')]).toEqual(['B', 'B'])
  expect(one.instance).toBe(query)
})

test('a cached undefined is data', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', undefined, forever)
  expect([await mount().text(), await mount({ mode: 'await' }).text()]).toEqual([
    'undefined',
    'undefined',
  ])
})

test('an effect runs only for the fields that it reads', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', { n: 1 }, forever)
  const app = mount()
  void app.item.refetch()
  await flush()
  calls[0].resolve({ n: 1 })
  await flush()
  expect(app.rendered).toEqual([{ n: 1 }])
})

test('the flags are reactive, expiry included', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount({ mode: 'flags' })
  expect(await app.text()).toBe('isRefetching,isExpired')
  calls[0].resolve('A')
  expect(await app.text()).toBe('')
  expect(app.item.expiresAt - app.item.updatedAt).toBe(2000)
  vi.advanceTimersByTime(2000)
  expect(await app.text()).toBe('isExpired')
  void app.item.mutate(deferred().promise, { optimistic: () => 'guess' })
  expect([await app.text(), app.item.data]).toEqual(['isMutating,isExpired', 'guess'])
})

test('fields follow the key at once, and the old key is let go', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount()
  app.setKey('b')
  expect([app.item.data, app.item.isLoading]).toEqual([undefined, true])
  expect(await app.text()).toBe('loading')
  await query.invalidate('a')
  app.setKey(null)
  expect([await app.text(), calls.map(({ key }) => key)]).toEqual(['none', ['b']])
  app.setKey('a')
  expect([await app.text(), calls.length]).toEqual(['A', 2])
})

test('keepPrevious shows the last key while loading', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount({ defaults: { keepPrevious: true } })
  app.setKey('b')
  expect([await app.text(), app.item.isLoading]).toEqual(['A', true])
  calls[0].resolve('B')
  expect([await app.text(), app.item.isLoading]).toEqual(['B', false])
})

test('forget keeps the data, and clear() drops it and loads again', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount()
  await app.item.forget()
  expect([await app.text(), calls.length]).toEqual(['A', 0])
  await query.clear()
  expect(await app.text()).toBe('loading')
  calls[0].resolve('B')
  expect(await app.text()).toBe('B')
})

test('an error thrown to a boundary is gone after a reset, which makes one request', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount({ mode: 'throw' })
  calls[0].reject(new Error('down'))
  expect(await app.text()).toMatch(/^failed: down/)
  app.reset()
  expect(await app.text()).toBe('loading')
  calls[1].resolve('A')
  expect([await app.text(), calls.length]).toEqual(['A', 2])
})

test("a resource's options beat the context's", async () => {
  const { mount } = setUp(fixture)
  const defaults = { fetcher: () => 'context' }
  expect(await mount({ defaults }).text()).toBe('context')
  expect(await mount({ defaults, key: 'b', options: { fetcher: () => 'own' } }).text()).toBe('own')
})

test('bad input says what to pass', () => {
  const { query } = setUp(fixture)
  const create = fixture.createQueryResource
  expect(() => create('a', { query })).toThrow(/pass a function/)
  expect(() => create(() => 'a')).toThrow(/setQueryContext/)
  expect(() => create(() => 1, { query }).data).toThrow(/invalid key/)
  expect(() => create(() => 'a', { query, initialData: Promise.resolve() }).data).toThrow(
    /not a promise/,
  )
  expect(() => fixture.setQueryContext({})).toThrow(/invalid query/)
})
