const { exports: entryPoints } = require('cellquery/package.json')

// Svelte and Preact 11 are ESM only, so their users run Jest in ESM mode. Next.js has a check of its own.
const left = ['./package.json', './svelte', './preact', './next']
const names = Object.keys(entryPoints).filter((path) => !left.includes(path))

test.each(names.map((path) => `cellquery${path.slice(1)}`))('%s loads', (name) => {
  expect(Object.values(require(name))).toContainEqual(expect.any(Function))
})

const value = { at: new Date(0), labels: new Set(['bug']), count: 1n }

test('a dehydrated state goes through text and back', () => {
  const { createQuery } = require('cellquery')
  const { dehydrate, deserialize, rehydrate, serialize } = require('cellquery/ssr')
  const [server, browser] = [createQuery(), createQuery()]
  server.hydrate('issue', value)

  rehydrate(browser, deserialize(serialize(dehydrate(server))))

  expect(browser.peek('issue')).toEqual(value)
})

test('a value goes through storage and back', async () => {
  const { createQuery } = require('cellquery')
  const { persist } = require('cellquery/persist')
  const records = new Map()
  const storage = globalThis.window?.localStorage ?? {
    getItem: (name) => records.get(name),
    setItem: (name, text) => records.set(name, text),
    removeItem: (name) => records.delete(name),
    keys: () => records.keys(),
  }
  const [first, second] = [createQuery(), createQuery()]
  const writing = persist(first, { storage })
  await first.mutate('issue', value)
  await writing.flush()
  writing.stop()

  const reading = persist(second, { storage })
  await reading.ready
  reading.stop()

  expect(second.peek('issue')).toEqual(value)
})

test("the app's effects and listeners follow the cache", async () => {
  const { effect } = require('@preact/signals-core')
  const query = require('cellquery').createQuery({ fetcher: async () => 'Roadmap' })
  const seen = []
  const stop = effect(() => void seen.push(query.cell('title').value.value))
  const resolved = query.once('title', 'resolved')

  await query.query('title')
  stop()

  expect(seen).toEqual([undefined, 'Roadmap'])
  expect((await resolved).detail).toBe('Roadmap')
})
