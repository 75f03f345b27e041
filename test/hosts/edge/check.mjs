// workerd at an old and at its newest compatibility date, and the sandbox of Next.js's edge runtime.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { after, before, beforeEach, describe, test } from 'node:test'
import { EdgeVM } from '@edge-runtime/vm'
import { createQuery } from 'cellquery'
import { deserialize, rehydrate } from 'cellquery/ssr'
import { buildSync } from 'esbuild'
import { freePort, serve, startProgram } from '../support/servers.mjs'

const workerd = createRequire(import.meta.url)('workerd')
const post = { title: 'Roadmap' }

let requests = []
const api = await serve(({ url, headers }, response) => {
  if (url === '/moved') response.writeHead(302, { location: '/post' }).end()
  else if (url !== '/post') response.writeHead(404).end()
  else if (headers['if-none-match'] === '"1"') response.writeHead(304).end()
  else {
    response.writeHead(200, { 'content-type': 'application/json', etag: '"1"' })
    response.end(JSON.stringify(post))
  }
  requests.push(`${response.statusCode} ${url} ${headers['x-user'] ?? 'anonymous'}`)
})
after(api.stop)

function bundle(options) {
  const { outputFiles } = buildSync({
    entryPoints: ['worker.mjs'],
    bundle: true,
    write: false,
    conditions: ['workerd', 'worker'],
    define: { 'process.env.NODE_ENV': '"production"' },
    ...options,
  })
  return outputFiles[0].text
}

async function startWorkerd(date) {
  const port = await freePort()
  writeFileSync('bundle.js', bundle({ format: 'esm' }))
  writeFileSync(
    'config.capnp',
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "app", worker = (
          modules = [(name = "worker", esModule = embed "bundle.js")],
          compatibilityDate = "${date}",
          globalOutbound = "api",
        )),
        (name = "api", external = (address = "127.0.0.1:${api.port}", http = ())),
      ],
      sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "app")],
    );`,
  )
  const { url, stop } = await startProgram(workerd.default, ['serve', 'config.capnp'], port)
  return { get: (path) => fetch(url + path), stop }
}

function startEdgeVM() {
  const vm = new EdgeVM()
  vm.evaluate(bundle({ format: 'iife', globalName: 'worker' }))
  const get = (path) =>
    vm.evaluate(`worker.default.fetch(new Request(${JSON.stringify(`http://127.0.0.1${path}`)}))`)
  return { get, stop() {} }
}

const runtimes = [
  { name: 'workerd, 2023-03-01', start: () => startWorkerd('2023-03-01'), lacks: ['WeakRef'] },
  { name: 'workerd, newest', start: () => startWorkerd(workerd.compatibilityDate), lacks: [] },
  { name: 'edge-runtime', start: startEdgeVM, lacks: ['CustomEvent'] },
]

for (const { name, start, lacks } of runtimes) {
  describe(name, { timeout: 60_000 }, () => {
    let runtime
    before(async () => (runtime = await start()))
    beforeEach(() => (requests = []))
    after(() => runtime.stop())

    async function run(scenario) {
      const response = await runtime.get(`/${scenario}?api=${api.url}`)
      const text = await response.text()
      assert.equal(response.status, 200, text)
      return JSON.parse(text)
    }

    test('lacks the globals that it is here for', async () => {
      const types = await run('globals')
      const missing = Object.keys(types).filter((global) => types[global] === 'undefined')
      assert.deepEqual(missing, lacks)
    })

    test('the default fetcher loads, and reports a status', async () => {
      assert.deepEqual(await run('defaultFetcher'), { value: post, failure: 404 })
    })

    test('httpFetcher sends headers, revalidates and follows a redirect', async () => {
      const result = await run('httpFetcher')
      assert.deepEqual(result, { value: post, isSame: true, redirected: post, failure: 404 })
      assert.deepEqual(requests, [
        '200 /post 1',
        '304 /post 1',
        '302 /moved 1',
        '200 /post 1',
        '404 /missing 1',
      ])
    })

    test('listeners fire', async () => {
      const resolved = ['resolved:a', 'fetched']
      const mutated = ['mutated:a', 'written']
      assert.deepEqual(await run('events'), [resolved, resolved, mutated, mutated])
    })

    test('cells and resources work', async () => {
      assert.deepEqual(await run('signals'), { seen: ['nothing', 'fetched'], isKept: false })
    })

    test('a dehydrated state opens elsewhere', async () => {
      const query = createQuery()
      rehydrate(query, deserialize(await run('dehydrate')))
      assert.deepEqual(query.peek('a'), { at: new Date(0), ids: new Set([1n]) })
    })

    test('a streamed page has its value ahead of the HTML that shows it', async () => {
      assert.match(await run('page'), /<script>[^<]*Roadmap[^<]*<\/script>.*<h1>Roadmap<\/h1>/s)
      assert.deepEqual(requests, ['200 /post anonymous'])
    })
  })
}
