// cellquery alone: the same operations on a small and a large cache, in microseconds each.
import { signal } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { check, keysUpTo, sample, time } from './sample.mjs'

const OPERATIONS = 10_000
const expiration = () => 60_000

async function round(keys, options) {
  let fetches = 0
  const query = createQuery({ fetcher: () => fetches++ })
  keys.forEach((key, id) => query.hydrate(key, id, options[id]))
  // Evenly spread over the whole cache, so that a large one is not touched in one corner only.
  const stride = keys.length / OPERATIONS
  const ids = Array.from({ length: OPERATIONS }, (_, index) => index * stride)
  const selectors = ids.map((id) => ({ tags: options[id].tags }))
  const each = async (operation) => {
    const elapsed = await time(async () => {
      for (let index = 0; index < OPERATIONS; index++) await operation(keys[ids[index]], index)
    })
    return (elapsed * 1000) / OPERATIONS
  }
  const count = (test) => keys.filter(test).length

  const read = await each((key) => query.query(key))
  check('requests', fetches, 0)
  const invalidate = await each((_, index) => query.invalidate(selectors[index]))
  check(
    'expired',
    count((key) => query.expiration(key) <= Date.now()),
    OPERATIONS,
  )
  const write = await each((key) => query.mutate(key, -1))
  check(
    'written',
    count((key) => query.peek(key) === -1),
    OPERATIONS,
  )
  const forget = await each((key) => query.forget(key))
  check('left', query.keys().length, keys.length - OPERATIONS)

  const signals = new Map(keys.map((key, id) => [key, signal(id)]))
  let sum = 0
  const floor = await each((key) => (sum += signals.get(key).value))
  check(
    'sum read',
    sum,
    ids.reduce((a, b) => a + b),
  )
  return { floor, read, write, forget, invalidate }
}

export async function run() {
  const results = {}
  for (const [name, size] of Object.entries({ small: 10_000, large: 100_000 })) {
    const keys = keysUpTo(size)
    const options = keys.map((_, id) => ({ expiration, tags: [`tag-${id}`] }))
    results[name] = await sample(() => round(keys, options))
  }
  return results
}
