import { createQuery } from 'cellquery'
import { expect, test } from 'vitest'
import { collectGarbage, flush } from '../support/async.ts'
import { isLong } from '../support/long.ts'

/** Bytes that the heap grows by over `total` keys, once a tenth of them have warmed it up. */
async function growth(total, query, use) {
  let before
  for (let index = 0; index < total; index++) {
    if (index === total / 10) {
      await collectGarbage()
      before = process.memoryUsage().heapUsed
    }
    use(query, `/items/${index}`, index)
    if (index % 1000 === 0) await flush()
  }
  await collectGarbage()
  const grown = process.memoryUsage().heapUsed - before
  // Used once more, so that the instance was alive when the heap was measured.
  expect(query.keys().length).toBeLessThanOrEqual(1000)
  return grown
}

const LIMIT = 2_000_000
const write = (query, key) => query.hydrate(key, { key }, { tags: [key] })

test.runIf(isLong)(
  'a million keys pass through a bounded cache, and the heap stays flat',
  async () => {
    const query = createQuery({ maxEntries: 1000, fetcher: (key) => ({ key }) })
    const use = (_, key, index) => (index % 4 ? write(query, key) : query.query(key))
    expect(await growth(1_000_000, query, use)).toBeLessThan(LIMIT)
  },
)

function boundedMap() {
  const map = new Map()
  const set = map.set.bind(map)
  map.set = (key, value) => set(key, value).size > 100 && map.delete(map.keys().next().value)
  return map
}

test.runIf(isLong).each([
  ['gcTime', { gcTime: 0 }, write],
  ['an injected cache that evicts', { itemsCache: boundedMap() }, write],
  [
    'failures',
    { maxEntries: 100, fetcher: (key) => Promise.reject(key) },
    (q, key) => q.query(key),
  ],
  ['forget', {}, (query, key) => query.forget([key], write(query, key))],
  ['cells', {}, (query, key) => query.cell(key).value.subscribe(Boolean)()],
  ['listeners', {}, (query, key) => query.subscribe(key, 'resolved', Boolean)()],
])('the heap stays flat with %s', async (_, configuration, use) => {
  expect(await growth(50_000, createQuery(configuration), use)).toBeLessThan(LIMIT)
})

async function isCollected(make) {
  const reference = new WeakRef(await make())
  await collectGarbage()
  return !reference.deref()
}

test('a dropped instance is collected with its values', async () => {
  const make = async () => {
    const query = createQuery({ fetcher: () => ({}), expiration: () => 1e9 })
    const value = await query.query('k', { tags: ['t'] })
    query.subscribe('k', 'resolved', Boolean)
    query.cell('k').value.subscribe(Boolean)
    query.cell('k').isExpired.subscribe(Boolean)()
    return value
  }
  expect(await isCollected(make)).toBe(true)
})

test('a cell that is neither held nor watched is collected, and its value stays', async () => {
  const query = createQuery()
  query.hydrate('k', 1, { expiration: () => 1e9 })
  const make = () => {
    query.cell('k').isExpired.subscribe(Boolean)()
    return query.cell('k')
  }
  expect(await isCollected(make)).toBe(true)
  expect(query.cell('k').value.value).toBe(1)
})

test.each(['forget', 'clear'])('a value is collected after %s', async (method) => {
  const query = createQuery({ fetcher: () => ({}) })
  const make = async () => {
    const value = await query.query('k')
    await query[method]()
    return value
  }
  expect(await isCollected(make)).toBe(true)
  expect(query.keys()).toEqual([])
})
