// The manual's recipe for many server processes, in two processes with a real Redis.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { test } from 'node:test'
import { createQuery } from 'cellquery'
import { deserialize, rehydrate } from 'cellquery/ssr'
import { Redis } from 'ioredis'
import { codeFromManual } from '../support/manual.mjs'
import { freePort, serve, startProgram } from '../support/servers.mjs'
import { until } from '../support/until.mjs'

writeFileSync('shared-cache.js', codeFromManual('hosts.md', '// shared-cache.js'))

const NEWS = '/public/news'

/** Starts an API, Redis and two processes of the app, all of which end with the test. */
async function deploy(t, { withRedis = true } = {}) {
  const api = { requests: [], edition: 1, gate: Promise.resolve() }
  const origin = await serve(async ({ url, headers: { cookie } }, response) => {
    api.requests.push(url)
    await api.gate
    response.statusCode = url.endsWith('/missing') ? 404 : 200
    response.end(JSON.stringify({ edition: api.edition, ...(cookie && { cookie }) }))
  })
  t.after(origin.stop)

  const redisPort = await freePort()
  const redisUrl = `redis://127.0.0.1:${redisPort}`
  async function startRedis() {
    const args = ['--bind', '127.0.0.1', '--port', String(redisPort), '--save', '']
    const redis = await startProgram('redis-server', args, redisPort)
    t.after(redis.stop)
    return redis
  }
  const redis = withRedis ? await startRedis() : undefined

  async function startApp() {
    const port = await freePort()
    const env = { PORT: port, API_URL: origin.url, REDIS_URL: redisUrl }
    const { url, stop } = await startProgram(process.execPath, ['server.mjs'], port, env)
    t.after(stop)
    return clientOf(url)
  }
  const [a, b] = [await startApp(), await startApp()]
  const connected = () => Promise.all([a, b].map((app) => until(app.isConnected)))
  if (withRedis) await connected()
  return { api, a, b, redis, redisUrl, startRedis, connected }
}

function clientOf(url) {
  const get = (path, cookie = '') =>
    fetch(url + path, { headers: { cookie }, signal: AbortSignal.timeout(20_000) })
  const status = async () => (await get('/status')).json()
  return {
    get,
    status,
    isConnected: async () => (await status()).redis === 'ready',
    invalidate: async (key) => (await get(`/invalidate?key=${key}`)).status,
    /** Visits a page, and returns the value that a browser would start with. */
    async visit(key, cookie) {
      const response = await get(`/page?key=${key}`, cookie)
      assert.equal(response.status, 200)
      const query = createQuery()
      rehydrate(query, deserialize(await response.text()))
      return query.peek(key)
    },
  }
}

/** Makes ten visits that are all under way before the API answers. */
async function rush(api, app) {
  let open
  api.gate = new Promise((resolve) => (open = resolve))
  const { visits } = await app.status()
  const pages = Promise.all(Array.from({ length: 10 }, () => app.visit(NEWS)))
  await until(async () => (await app.status()).visits === visits + 10)
  open()
  for (const value of await pages) assert.deepEqual(value, { edition: api.edition })
}

test('a value is fetched once and shared, and an invalidation reaches both processes', async (t) => {
  const { api, a, b } = await deploy(t)
  await rush(api, a)
  api.edition = 2
  assert.deepEqual(await b.visit(NEWS), { edition: 1 })
  assert.deepEqual(await a.visit(NEWS), { edition: 1 })
  assert.deepEqual(api.requests, [NEWS])

  assert.equal(await a.invalidate(NEWS), 200)
  assert.deepEqual(await b.visit(NEWS), { edition: 2 })
  assert.deepEqual(await a.visit(NEWS), { edition: 2 })
  assert.deepEqual(api.requests, [NEWS, NEWS])
})

test('Redis holds no private data and no failure', async (t) => {
  const { a, b, redisUrl } = await deploy(t)
  assert.deepEqual(await a.visit('/me', 'user=1'), { edition: 1, cookie: 'user=1' })
  assert.deepEqual(await a.visit('/me', 'user=2'), { edition: 1, cookie: 'user=2' })
  assert.deepEqual(await b.visit(NEWS, 'user=1'), { edition: 1 })
  const missing = await a.get('/page?key=/public/missing')
  assert.deepEqual([missing.status, await missing.text()], [404, 'HttpError'])

  const client = new Redis(redisUrl)
  const keys = await client.keys('*').finally(() => client.disconnect())
  assert.deepEqual(keys, [`bentocache:${NEWS}`])
})

test('pages are served while Redis hangs, and after it has died', async (t) => {
  const { api, a, b, redis } = await deploy(t)
  await a.visit(NEWS)

  redis.child.kill('SIGSTOP')
  api.edition = 2
  assert.deepEqual(await b.visit(NEWS), { edition: 2 })

  await redis.stop()
  api.edition = 3
  api.requests = []
  await rush(api, a)
  await rush(api, b)
  assert.deepEqual(api.requests, [NEWS, NEWS])
  assert.equal(await a.invalidate(NEWS), 500)
})

test('processes start without Redis, and share values once it is up', async (t) => {
  const { api, a, b, startRedis, connected } = await deploy(t, { withRedis: false })
  assert.deepEqual(await a.visit(NEWS), { edition: 1 })

  await startRedis()
  await connected()
  api.edition = 2
  assert.deepEqual(await a.visit(NEWS), { edition: 2 })
  api.edition = 3
  assert.deepEqual(await b.visit(NEWS), { edition: 2 })
})
