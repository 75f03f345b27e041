// Workloads with no React. Times are microseconds per operation; sizes are bytes per key.
import { setTimeout as pause } from 'node:timers/promises'
import { check, keysUpTo, sample, time } from './sample.mjs'

const COUNT = 10_000
const WATCHERS = 1000
const FAN_OUT_WRITES = 200
const READ_PASSES = 5
const keys = keysUpTo(COUNT)
const values = new Map(keys.map((key, id) => [key, { id, n: 0 }]))
let fetchable = true

function setUp(library) {
  const counts = { fetches: 0 }
  const cache = library.createCache(async (key) => {
    counts.fetches++
    return fetchable ? values.get(key) : { id: NaN }
  })
  return { cache, counts }
}

async function readAll(cache) {
  let sum = 0
  for (const key of keys) sum += (await cache.read(key)).id
  check('sum of the ids read', sum, (COUNT * (COUNT - 1)) / 2)
}

async function fetchAndRead(library) {
  const { cache, counts } = setUp(library)
  const firstFetch = await time(() => readAll(cache))
  const read = await time(async () => {
    for (let pass = 0; pass < READ_PASSES; pass++) await readAll(cache)
  })
  check('requests', counts.fetches, COUNT)
  cache.dispose?.()
  return { firstFetch: (firstFetch * 1000) / COUNT, read: (read * 1000) / COUNT / READ_PASSES }
}

/** Times `writes`, each of which must reach every watcher of its key. */
async function watchedWrites(library, watched, writes, method = 'write') {
  const { cache, counts } = setUp(library)
  await readAll(cache)
  let heard = 0
  const stops = watched.map((key) => cache.watch(key, (value) => (heard += value?.n ?? 0)))
  const elapsed = await time(async () => {
    for (const [key, value] of writes) await cache[method](key, value)
  })
  const watchersPerKey = watched.length / new Set(watched).size
  check('sum heard', heard, watchersPerKey * writes.reduce((sum, [, { n }]) => sum + n, 0))
  check('requests', counts.fetches, COUNT)
  for (const stop of stops) stop()
  cache.dispose?.()
  return (elapsed * 1000) / writes.length
}

/** Reads cached records by their ids, making each one's key on the way, as an app does. */
async function definedRead(library) {
  let fetches = 0
  const cache = library.createDefined(async (id) => (fetches++, { id }))
  const readIds = async () => {
    let sum = 0
    for (let id = 0; id < COUNT; id++) sum += (await cache.read(id)).id
    check('sum of the ids read', sum, (COUNT * (COUNT - 1)) / 2)
  }
  await readIds()
  const elapsed = await time(async () => {
    for (let pass = 0; pass < READ_PASSES; pass++) await readIds()
  })
  check('requests', fetches, COUNT)
  cache.dispose?.()
  return { definedRead: (elapsed * 1000) / COUNT / READ_PASSES }
}

const listBodies = [0, 1].map((changed) => {
  const rows = keys.map((title, id) => ({ id, title, done: id === changed, owner: { id: 1 } }))
  return new TextEncoder().encode(JSON.stringify(rows))
})

/** Two rows of a large response have changed, and the others must keep their identity. */
async function refetchList(library, fetcherOn) {
  const responses = listBodies.map((body) => new Response(body))
  const cache = library.createCache(fetcherOn(async () => responses.shift()))
  const before = await cache.read('/list')
  let after
  const elapsed = await time(async () => (after = await cache.refetch('/list')))
  check('changed row', after[1].done, true)
  check('rows reused', after.filter((row, id) => row === before[id]).length, COUNT - 2)
  cache.dispose?.()
  return elapsed
}

const jsonFetcher = (fetch) => async (key) => (await fetch(key)).json()

/** The workloads that only cellquery and TanStack Query can do. */
async function rivalWorkloads(library, everyKey) {
  const { ownFetcher = jsonFetcher } = library
  const writeFresh = () => watchedWrites(library, keys, everyKey, 'writeFresh')
  return {
    ...(await sample(() => definedRead(library))),
    writeFresh: await sample(writeFresh),
    refetch: await sample(() => refetchList(library, ownFetcher)),
    refetchJson: await sample(() => refetchList(library, jsonFetcher)),
  }
}

async function heapUsed() {
  // @nanostores/query lets go of a store a second after its last listener.
  await pause(1200)
  globalThis.gc()
  globalThis.gc()
  return process.memoryUsage().heapUsed
}

async function heap(library) {
  const empty = await heapUsed()
  const { cache, counts } = setUp(library)
  await readAll(cache)
  const filled = await heapUsed()
  const stops = keys.map((key) => cache.watch(key, () => {}))
  const watched = await heapUsed()
  for (const stop of stops) stop()
  check('requests', counts.fetches, COUNT)
  // A key that had been dropped could not give its value now.
  fetchable = false
  await readAll(cache)
  fetchable = true
  cache.dispose?.()
  return { heapUnwatched: (filled - empty) / COUNT, heapWatched: (watched - empty) / COUNT }
}

export async function run(library) {
  const everyKey = keys.map((key, id) => [key, { id, n: 1 }])
  const oneKey = Array.from({ length: FAN_OUT_WRITES }, (_, n) => [keys[0], { id: 0, n: n + 1 }])
  const crowd = Array.from({ length: WATCHERS }, () => keys[0])
  // So that compiled code is not counted as the keys' memory.
  await fetchAndRead(library)
  return {
    ...(await heap(library)),
    ...(await sample(() => fetchAndRead(library))),
    ...(await sample(async () => ({ write: await watchedWrites(library, keys, everyKey) }))),
    ...(await sample(async () => ({ fanOut: await watchedWrites(library, crowd, oneKey) }))),
    ...(library.createDefined && (await rivalWorkloads(library, everyKey))),
  }
}
