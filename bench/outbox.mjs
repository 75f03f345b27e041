// What a queued write costs as the outbox grows. Storage is a Map and the server answers at once, so
// this is the outbox's own work. Every write edits one watched key, and `pending` is watched too.
// Usage: npm run build && node bench/outbox.mjs
import assert from 'node:assert/strict'
import { cpus } from 'node:os'
import { setImmediate } from 'node:timers/promises'
import { createQuery, defineMutation, setEnvironment } from '../dist/esm/core/index.js'
import { createOutbox } from '../dist/esm/offline/index.js'
import { createMutation } from '../dist/esm/signals/index.js'

const ROUNDS = 5

const vote = defineMutation('vote', {
  send: () => 'saved',
  optimistic: (edit) => edit('votes', (count) => count + 1),
})

let isOnline = false
setEnvironment({ isVisible: () => true, isOnline: () => isOnline, subscribe: () => () => {} })

function open(disk) {
  const storage = {
    keys: async () => [...disk.keys()],
    getItem: async (name) => disk.get(name),
    setItem: async (name, text) => disk.set(name, text),
    removeItem: async (name) => disk.delete(name),
  }
  const query = createQuery()
  query.hydrate('votes', 0)
  query.cell('votes').value.subscribe(() => {})
  const outbox = createOutbox(query, { storage, mutations: [vote], owner: 'ann' })
  outbox.pending.subscribe(() => {})
  return { query, outbox }
}

/** The microseconds of processor time that an action and the promises that it starts take. */
async function time(action) {
  const start = process.cpuUsage()
  action()
  await setImmediate()
  const { user, system } = process.cpuUsage(start)
  return user + system
}

async function measure(size) {
  const disk = new Map()
  isOnline = false
  let tab = open(disk)
  const { mutate } = createMutation(tab.query, vote)
  const queue = await time(() => {
    for (let id = 0; id < size; id++) void mutate({ id })
  })
  tab.outbox.stop()
  await setImmediate()
  const load = await time(() => (tab = open(disk)))
  assert.equal(tab.outbox.pending.value.length, size)
  isOnline = true
  const drain = await time(() => tab.outbox.retry())
  assert.deepEqual([disk.size, tab.query.peek('votes')], [0, size])
  tab.outbox.stop()
  return { queue, load, drain }
}

const table = { queue: {}, load: {}, drain: {} }
for (let warmUp = 0; warmUp < ROUNDS; warmUp++) await measure(1000)
for (const size of [1000, 10_000, 20_000]) {
  const rounds = []
  for (let round = 0; round < ROUNDS; round++) rounds.push(await measure(size))
  for (const [phase, row] of Object.entries(table)) {
    const median = rounds.map((times) => times[phase]).sort((a, b) => a - b)[ROUNDS >> 1]
    row[`${size.toLocaleString('en')} writes`] = Math.round(median / size)
  }
}
console.log(
  `Microseconds per write. Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`,
)
console.table(table)
