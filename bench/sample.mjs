const WARM_UP = { rounds: 10, milliseconds: 1500 }
const MEASURED = { rounds: 21, milliseconds: 4000, atLeast: 3 }

/** The median of each number in some results that all have one shape. */
export function medians(results) {
  const [first] = results
  if (typeof first === 'number') return results.toSorted((a, b) => a - b)[results.length >> 1]
  if (typeof first !== 'object') return first
  const names = Object.keys(first)
  return Object.fromEntries(names.map((name) => [name, medians(results.map((r) => r[name]))]))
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
  return medians(await repeat(round, MEASURED))
}

export function keysUpTo(count) {
  // Through JSON, so that each key is one flat string, as a literal or a parsed one would be.
  return JSON.parse(JSON.stringify(Array.from({ length: count }, (_, id) => `/items/${id}`)))
}
