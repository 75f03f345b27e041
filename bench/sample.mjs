const WARM_UP = { rounds: 5, milliseconds: 2000 }
const MEASURED = { rounds: 21, milliseconds: 8000, atLeast: 3 }

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}

/** Stops the run when a library has not done the work. */
export function check(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what}: expected ${expected}, got ${actual}`)
}

export function nextTask() {
  return new Promise((resolve) => {
    if (globalThis.setImmediate) return setImmediate(resolve)
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = resolve
    port2.postMessage(0)
  })
}

/** Times `work`, which pays for collecting its own garbage but not that of the set-up before it. */
export async function time(work) {
  await nextTask()
  globalThis.gc({ type: 'minor' })
  globalThis.gc({ type: 'minor' })
  const start = performance.now()
  await work()
  return performance.now() - start
}

async function repeat(round, { rounds, milliseconds, atLeast = 1 }) {
  const deadline = performance.now() + milliseconds
  const results = []
  while (results.length < atLeast || (results.length < rounds && performance.now() < deadline)) {
    results.push(await round())
  }
  return results
}

/** Warms `round` up, repeats it, and gives the median of each figure that it returns. */
export async function sample(round) {
  await repeat(round, WARM_UP)
  const results = await repeat(round, MEASURED)
  const names = Object.keys(results[0])
  return Object.fromEntries(names.map((name) => [name, median(results.map((r) => r[name]))]))
}

export function keysUpTo(count) {
  // Through JSON, so that each key is one flat string, as a literal or a parsed one would be.
  return JSON.parse(JSON.stringify(Array.from({ length: count }, (_, id) => `/items/${id}`)))
}
