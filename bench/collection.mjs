// What a change to one record costs as its collection grows. Every list has a watcher.
// Usage: npm run build && node bench/collection.mjs
import assert from 'node:assert/strict'
import { cpus } from 'node:os'
import { createQuery } from '../dist/esm/core/index.js'
import { createCollection } from '../dist/esm/signals/index.js'

const ROUNDS = 71
const PER_ROUND = 10
/** A prime, so that successive changes land on different records, all over the collection. */
const STRIDE = 7919

function fill(size, listSize) {
  const query = createQuery()
  const todos = createCollection(query, 'todos', { keys: { prefix: '/todos' } })
  const counts = { notifications: 0 }
  for (let start = 0; start < size; start += listSize) {
    const list = Array.from({ length: listSize }, (_, index) => ({
      id: start + index,
      title: 'Task',
      votes: 0,
    }))
    query.hydrate(`/todos?from=${start}`, list)
    query.cell(`/todos?from=${start}`).value.subscribe(() => counts.notifications++)
  }
  counts.notifications = 0
  return { todos, counts }
}

const changes = {
  update: { notifications: 1, run: (todos, id) => todos.update(id, { votes: 1 }) },
  'optimistic update': {
    notifications: 2,
    run: (todos, id) => todos.update(id, Promise.resolve(), { optimistic: { votes: 1 } }),
  },
  remove: { notifications: 1, run: (todos, id) => todos.remove(id) },
}

/** The median, over rounds, of the microseconds that one change takes. */
async function measure(size, listSize, { run, notifications }) {
  const { todos, counts } = fill(size, listSize)
  const times = []
  let id = 0
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now()
    for (let step = 0; step < PER_ROUND; step++) await run(todos, (id = (id + STRIDE) % size))
    times.push(((performance.now() - start) * 1000) / PER_ROUND)
  }
  assert.equal(counts.notifications, ROUNDS * PER_ROUND * notifications)
  return times.sort((a, b) => a - b)[ROUNDS >> 1]
}

const table = {}
for (const layout of ['lists of 50', 'one list']) {
  for (const [name, change] of Object.entries(changes)) {
    for (let warmUp = 0; warmUp < 20; warmUp++) await measure(1000, 50, change)
    const row = (table[`${layout}: ${name}`] = {})
    for (const size of [1000, 10_000, 100_000]) {
      const time = await measure(size, layout === 'one list' ? size : 50, change)
      row[`${size.toLocaleString('en')} records`] = Number(time.toFixed(1))
    }
  }
}
console.log(
  `Microseconds per change. Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`,
)
console.table(table)
