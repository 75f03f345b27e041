import { expect, test, vi } from 'vitest'
import { solid2Plugin } from '../../scripts/solid2.mjs'
import { load } from '../solid/harness.ts'
import { flush, manualFetcher } from '../support/async.ts'
import { forever } from './support.ts'

const plugin = solid2Plugin({ generate: 'ssr', hydratable: true })
const file = `${import.meta.dirname}/fixtures/server.jsx`
const server = await load(file, plugin, { platform: 'node', conditions: [] })
const post = { title: 'Served', author: 1 }

function startStream(options) {
  const { fetcher, calls } = manualFetcher()
  const chunks = []
  const end = vi.fn()
  server
    .stream(server.createQuery({ fetcher }), options)
    .pipe({ write: (text) => chunks.push(text), end })
  return { calls, end, html: () => flush().then(() => chunks.join('')) }
}

test('a stream sends the fallback, then each key as it loads', async () => {
  const { calls, html, end } = startStream({ refetchInterval: 1 })
  await expect.poll(html).toContain('loading')
  calls[0].resolve(post)
  await expect.poll(html).toContain('Served')
  calls[1].resolve({ role: 'writer' })
  await expect.poll(() => end.mock.calls).toHaveLength(1)
  expect(await html()).toContain('writer')
  expect(calls.map(({ key }) => key)).toEqual(['/api/posts/1', '/api/authors/1'])
})

test('deferStream holds the first chunk', async () => {
  const { calls, html } = startStream({ deferStream: true })
  expect(await html()).toBe('')
  calls[0].resolve(post)
  await expect.poll(html).toContain('Served')
  expect(await html()).not.toContain('loading')
})

test("a failure's text stays on the server", async () => {
  vi.spyOn(console, 'error').mockImplementation(() => {})
  const query = server.createQuery({ fetcher: () => Promise.reject(new Error('secret')) })
  expect(await server.stream(query)).not.toContain('secret')
})

test('renderToString shows cached values, and the fallback for the rest', () => {
  const query = server.createQuery(manualFetcher())
  query.hydrate('/api/posts/1', post, forever)
  expect(server.renderNow(query)).toMatch(/Served.*unknown/s)
})
