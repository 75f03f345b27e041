import { expect, test, vi } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { loadInDom, setUp } from './harness.ts'

const fixture = await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin())

test('gives defaults, which a resource overrides unless with undefined', async () => {
  const { mount } = setUp(fixture)
  const defaults = { fetcher: () => 'provider' }
  const inherits = mount({ defaults, options: { fetcher: undefined } })
  const overrides = mount({ defaults, key: 'b', options: { fetcher: () => 'own' } })
  const elsewhere = mount({ options: { query: fixture.createQuery({ fetcher: () => 'other' }) } })
  expect([await inherits.text(), await overrides.text(), await elsewhere.text()]).toEqual([
    'provider',
    'own',
    'other',
  ])
})

test('makes an instance when given none', async () => {
  const app = setUp(fixture).mount({ query: undefined, defaults: { fetcher: () => 'A' } })
  expect(await app.text()).toBe('A')
})

test('follows changed props, with no fallback', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', { expiration: () => Infinity })
  const app = mount()
  app.setDefaults({ refetchInterval: 1000 })
  vi.advanceTimersByTime(1000)
  expect([await app.text(), calls.length, app.fallbacks]).toEqual(['A', 1, 0])
  app.setDefaults({ query: fixture.createQuery({ fetcher: () => 'other' }) })
  expect([await app.text(), vi.getTimerCount()]).toEqual(['other', 0])
})

test('a retry uses changed props', async () => {
  const { mount, calls } = setUp(fixture)
  const retrying = { retry: 3, retryDelay: () => 100 }
  const app = mount({ defaults: retrying })
  calls[0].reject(new Error('down'))
  expect(await app.text()).toBe('loading')
  app.setDefaults({ ...retrying, fetcher: () => 'renewed' })
  await vi.advanceTimersByTimeAsync(100)
  expect([await app.text(), calls.length]).toEqual(['renewed', 1])
})

test('useQueryInstance gives the instance', () => {
  const { query } = setUp(fixture)
  const { createRoot, createComponent } = fixture.solid
  const seen = vi.fn()
  createRoot(() =>
    createComponent(fixture.QueryProvider, {
      query,
      get children() {
        return seen(fixture.useQueryInstance())
      },
    }),
  )
  expect(seen.mock.calls[0][0]).toBe(query)
})
