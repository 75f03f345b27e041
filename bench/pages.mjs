// What refetching a list costs as it grows. The list has a watcher, and every page changes.
// Usage: npm run build && node bench/pages.mjs
import assert from 'node:assert/strict'
import { cpus } from 'node:os'
import { createQuery } from '../dist/esm/core/index.js'
import { createPages } from '../dist/esm/signals/index.js'

const ROUNDS = 9
/** Each round fetches this many pages, whatever the size of the list. */
const PAGES_PER_ROUND = 3000
const SIZES = [100, 1000]

async function fill(size) {
  const counts = { requests: 0, notifications: 0 }
  const query = createQuery({
    expiration: () => Infinity,
    fetcher: (key) => ({ items: [{ id: key, votes: counts.requests++ }], after: Number(key) + 1 }),
  })
  const list = createPages(query, '0', { next: ({ after }) => String(after) })
  const stops = [list.hasMore, list.isRefetching, list.error].map((one) => one.subscribe(() => {}))
  stops.push(list.pages.subscribe(() => counts.notifications++))
  while (list.pages.value.length < size) await list.loadMore()
  return { query, list, counts, stops }
}

const causes = {
  refetch: ({ list }) => list.refetch(),
  invalidate: ({ query }) => query.invalidate(),
}

/** The median, over rounds, of the milliseconds of CPU time that one refetch takes. */
async function measure(size, run) {
  const app = await fill(size)
  const before = { ...app.counts }
  const perRound = PAGES_PER_ROUND / size
  const times = []
  for (let round = 0; round < ROUNDS; round++) {
    const start = process.cpuUsage()
    for (let step = 0; step < perRound; step++) await run(app)
    const { user, system } = process.cpuUsage(start)
    times.push((user + system) / 1000 / perRound)
  }
  for (const stop of app.stops) stop()
  assert.deepEqual(app.counts, {
    requests: before.requests + ROUNDS * PAGES_PER_ROUND,
    notifications: before.notifications + ROUNDS * perRound,
  })
  return times.sort((a, b) => a - b)[ROUNDS >> 1]
}

const table = {}
for (const [name, run] of Object.entries(causes)) {
  await measure(SIZES[0], run)
  const row = (table[name] = {})
  const times = []
  for (const size of SIZES) {
    times.push(await measure(size, run))
    row[`${size.toLocaleString('en')} pages`] = Number(times.at(-1).toFixed(2))
  }
  row.ratio = Number((times[1] / times[0]).toFixed(1))
}
console.log(
  `Milliseconds of CPU time per refetch. Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`,
)
console.table(table)
