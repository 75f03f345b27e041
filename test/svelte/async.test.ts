import { expect, test, vi } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { load, loadInDom, setUp } from '../solid/harness.ts'

const experimental = { async: true }
const fixtures = `${import.meta.dirname}/fixtures`
const server = await load(
  `${fixtures}/async-server.js`,
  sveltePlugin({ experimental, generate: 'server' }),
  { platform: 'node' },
)
const client = await loadInDom(`${fixtures}/async-client.js`, sveltePlugin({ experimental }))

test('an await expression keeps the old key on screen until the new one loads', async () => {
  const { query, mount, calls } = setUp(client)
  query.configure({ expiration: () => 0 })
  const app = mount()
  expect(await app.text()).toBe('pending')
  calls[0].resolve('A')
  expect(await app.text()).toBe('a=A')
  app.setKey('b')
  expect(await app.text()).toBe('a=A')
  calls[1].resolve('B')
  expect(await app.text()).toBe('b=B')
  await query.mutate('b', 'B2')
  await query.invalidate('a')
  expect([await app.text(), calls.length]).toEqual(['b=B2', 2])
})

test('an await expression loads on the server, with one request', async () => {
  const fetcher = vi.fn(async () => 'A')
  const query = server.createQuery({ fetcher })
  expect(await server.renderPage({ query, key: 'a' })).toMatch(/a=(<!--.*?-->)*A/)
  expect(fetcher).toHaveBeenCalledOnce()
})
