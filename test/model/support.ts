import assert from 'node:assert/strict'
import fc from 'fast-check'
import { vi } from 'vitest'
import { flush } from '../support/async.ts'
import { runs } from '../support/long.ts'

// CELLQUERY_SEED picks other sequences.
const numRuns = runs(150, 2000)
const seed = Number(process.env.CELLQUERY_SEED ?? 1)

export const KEYS = ['a', 'b', '']
export const key = fc.constantFrom('a', 'a', 'a', ...KEYS)
export const flag = fc.boolean()
export const selector = fc.oneof(key, fc.subarray(KEYS), fc.constant(undefined))
export const lifetime = fc.constantFrom(0, 10, Infinity)

/** An arbitrary step: `{ type, ...fields }`. */
export const step = (weight, type, fields = {}) => ({
  weight,
  arbitrary: fc.record({ type: fc.constant(type), ...fields }),
})

/** Records how a promise ends: `pending`, `rejected` or `{ value }`. */
export function track(promise) {
  const caller = { outcome: 'pending' }
  promise.then(
    (value) => (caller.outcome = { value }),
    () => (caller.outcome = 'rejected'),
  )
  return caller
}

/** Takes out one of the waiting things, counting from the newest. */
export function pick(list, index) {
  return list.splice(list.length - 1 - (index % list.length), 1)[0]
}

/** Runs a property on a fake clock. It also fails on a reported error or an unhandled rejection. */
export async function holds(arbitrary, run) {
  const faults = []
  const report = (error) => faults.push(error)
  vi.stubGlobal('reportError', report)
  process.on('unhandledRejection', report)
  vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] })
  try {
    await fc.assert(
      fc.asyncProperty(arbitrary, async (input) => {
        faults.length = 0
        vi.clearAllTimers()
        vi.setSystemTime(1_000_000)
        await run(input)
        await flush()
        assert.deepEqual(faults, [])
      }),
      { numRuns, seed },
    )
  } finally {
    vi.useRealTimers()
    process.off('unhandledRejection', report)
  }
}
