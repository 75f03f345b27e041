import assert from 'node:assert/strict'
import { load, withServer } from './setup.mjs'

await assert.rejects(async () => load('react'), /Cannot find/)

const footprint = () => [
  Reflect.ownKeys(globalThis),
  process.getActiveResourcesInfo().filter((name) => name === 'Timeout'),
]
const before = footprint()
const { createQuery, defineMutation } = await load('cellquery')
const { createMutation, createResource } = await load('cellquery/signals')
const { httpFetcher } = await load('cellquery/http')
const { dehydrate, deserialize, rehydrate, serialize } = await load('cellquery/ssr')
const { persist } = await load('cellquery/persist')
const { createOutbox } = await load('cellquery/offline')
const { mountDevtools } = await load('cellquery/devtools')
assert.deepEqual(footprint(), before)

await withServer(async (origin) => {
  const query = createQuery({ expiration: () => 3_600_000 })
  assert.deepEqual(await query.query(`${origin}/core`), { path: '/core' })

  const resource = createResource(query, `${origin}/signals`)
  const value = await new Promise((resolve) => resource.value.subscribe((v) => v && resolve(v)))
  assert.deepEqual(value, { path: '/signals' })
  // Left watched, so that its expiry timer is running when the script ends.
  resource.isExpired.subscribe(() => {})

  const fetcher = httpFetcher({ baseUrl: origin })
  assert.deepEqual(await query.query('/http', { fetcher }), { path: '/http' })

  const browser = createQuery()
  rehydrate(browser, deserialize(serialize(dehydrate(query))))
  assert.deepEqual(browser.peek('/http'), { path: '/http' })

  const records = new Map()
  const storage = {
    getItem: (name) => records.get(name),
    setItem: (name, text) => records.set(name, text),
    removeItem: (name) => records.delete(name),
    keys: () => [...records.keys()],
  }
  const [first, second] = [createQuery({ fetcher }), createQuery()]
  const { flush } = persist(first, { storage })
  await first.query('/persist')
  await flush()
  await persist(second, { storage }).ready
  assert.deepEqual(second.peek('/persist'), { path: '/persist' })

  const save = defineMutation('save', { send: (path) => fetcher(path) })
  const outbox = createOutbox(query, { storage, mutations: [save], owner: 'ann' })
  assert.deepEqual(await createMutation(query, save).mutate('/offline'), { path: '/offline' })
  outbox.stop()

  assert.equal(typeof mountDevtools(query), 'function')
})
