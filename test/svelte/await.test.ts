import { expect, test, vi } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { loadInDom, setUp } from '../solid/harness.ts'
import { flush } from '../support/async.ts'

const fixture = await loadInDom(
  `${import.meta.dirname}/fixtures/app.svelte.js`,
  sveltePlugin({ dev: true }),
)

test('{#await} is pending for a first load and after clear(), and for nothing else', async () => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount({ mode: 'await' })
  expect(await app.text()).toBe('pending')
  calls[0].resolve('A')
  expect(await app.text()).toBe('A')
  await app.item.mutate('B')
  void app.item.refetch()
  expect(await app.text()).toBe('B')
  calls[1].reject(new Error('down'))
  expect([await app.text(), app.item.error.message, app.fallbacks]).toEqual(['B', 'down', 1])
  await query.clear()
  expect(await app.text()).toBe('pending')
})

test('a cached value skips the pending block', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'A')
  const app = mount({ mode: 'await' })
  expect([await app.text(), app.fallbacks]).toEqual(['A', 0])
})

test('a failed or aborted first load is caught, and refetch tries again', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount({ mode: 'await' })
  calls[0].reject(new Error('down'))
  expect(await app.text()).toBe('caught: down')
  void app.item.refetch()
  expect(await app.text()).toBe('pending')
  app.item.abort(new Error('stopped'))
  expect(await app.text()).toBe('caught: stopped')
  void app.item.refetch()
  calls[2].resolve('A')
  expect(await app.text()).toBe('A')
})

test('a null key stays pending, and a late answer for an old key is not shown', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount({ mode: 'await', key: null })
  expect([await app.text(), calls.length]).toEqual(['pending', 0])
  app.setKey('a')
  await flush()
  const forOldKey = app.item.promise
  app.setKey('b')
  await flush()
  calls[0].resolve('A')
  expect([await forOldKey, await app.text()]).toEqual(['A', 'pending'])
})

test('awaiting with no effect loads the key, and holds nothing afterwards', async () => {
  const { query } = setUp(fixture)
  let count = 0
  const item = fixture.createQueryResource(() => 'a', {
    query,
    fetcher: () => ++count,
    refetchInterval: 1000,
  })
  expect(await item.promise).toBe(1)
  await item.forget()
  expect([await item.promise, vi.getTimerCount()]).toEqual([2, 0])
})
