import { vi } from 'vitest'

// Taken now, so that it is the real one under fake timers too.
const { setImmediate } = globalThis

/** A promise to settle by hand. */
export function deferred() {
  let resolve, reject
  const promise = new Promise((onValue, onError) => {
    resolve = onValue
    reject = onError
  })
  return { promise, resolve, reject }
}

/** A fetcher whose requests are settled by hand, through `calls`. */
export function manualFetcher() {
  const calls = []
  const fetcher = vi.fn((key, { signal }) => {
    const call = { key, signal, ...deferred() }
    calls.push(call)
    return call.promise
  })
  return { fetcher, calls }
}

/** Lets every pending microtask run. No time passes on a fake clock. */
export function flush() {
  return new Promise((resolve) => setImmediate(resolve))
}

/** Collects garbage, and lets finalizers run. */
export async function collectGarbage() {
  for (let round = 0; round < 4; round++) {
    await flush()
    globalThis.gc()
  }
  await flush()
}
