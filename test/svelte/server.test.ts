import { expect, test, vi } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { load, setUp } from '../solid/harness.ts'
import { flush } from '../support/async.ts'

const fixture = await load(
  `${import.meta.dirname}/fixtures/server.js`,
  sveltePlugin({ generate: 'server' }),
  { platform: 'node' },
)

test('renders the pending block for an empty cache, with no request or timer', async () => {
  const { query, calls } = setUp(fixture)
  expect(fixture.renderPage({ query })).toContain('loading')
  await flush()
  expect([calls.length, vi.getTimerCount()]).toEqual([0, 0])
})

test('renders a cached value, as text', () => {
  const { query, calls } = setUp(fixture)
  query.hydrate('/api/posts/1', { title: '<b>' })
  expect(fixture.renderPage({ query })).toMatch(/<output>3<.*<h1>&lt;b/s)
  expect(calls).toEqual([])
})

test('renders initialData without storing it where another request could see it', () => {
  const { query } = setUp(fixture)
  expect(fixture.renderPage({ query, initialData: { title: 'Mine' } })).toContain('<h1>Mine</h1>')
  expect(query.keys()).toEqual([])
})
