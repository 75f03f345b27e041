import { expect, test, vi } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { load, setUp } from './harness.ts'

const fixture = await load(
  `${import.meta.dirname}/fixtures/server.jsx`,
  solidPlugin({ generate: 'ssr', hydratable: true }),
  { platform: 'node' },
)

test('renderToString gives the fallback for an empty cache, with no request or polling', () => {
  const { query, calls } = setUp(fixture)
  expect(fixture.renderNow(query)).toContain('loading')
  // The one timer is Solid's own, which disposes of the render.
  vi.advanceTimersByTime(0)
  expect([calls.length, vi.getTimerCount()]).toEqual([0, 0])
})

test('renderToString shows cached values', () => {
  const { query } = setUp(fixture)
  query.hydrate('/api/posts/1', { title: 'Cached', author: 2 })
  query.hydrate('/api/authors/2', { role: 'editor' })
  expect(fixture.renderNow(query)).toMatch(/Cached.*editor/s)
})

test('renderToStringAsync waits for dependent keys, with one request each', async () => {
  const fetcher = vi.fn(async (key) =>
    key.includes('posts') ? { title: 'Loaded', author: 2 } : { role: 'editor' },
  )
  expect(await fixture.renderLoaded(fixture.createQuery({ fetcher }))).toMatch(
    /<h1[^>]*>Loaded<.*>editor</s,
  )
  expect(fetcher.mock.calls.map(([key]) => key)).toEqual(['/api/posts/1', '/api/authors/2'])
})

test('a placeholder is rendered, but not sent as a value for the browser to cache', async () => {
  const { query, calls } = setUp(fixture)
  const html = await fixture.renderKey('a', { query, placeholder: 'soon' })
  expect([html.match(/soon( true)?/g), calls.length]).toEqual([['soon true'], 0])
})
