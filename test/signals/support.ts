import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { onTestFinished } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'

/** Records each value of `read` until the test ends, or `stop` is called. */
export function watch(read) {
  const seen = []
  const stop = effect(() => void seen.push(read()))
  onTestFinished(stop)
  return { seen, stop }
}

/** An instance whose requests are settled by hand. */
export function manualQuery(configuration = {}) {
  const { fetcher, calls } = manualFetcher()
  const latest = (key) => {
    const call = calls.findLast((other) => other.key === key)
    if (!call) throw new Error(`${key} was not requested`)
    return call
  }
  return {
    query: createQuery({ fetcher, ...configuration }),
    calls,
    /** The keys requested so far, in order. */
    asked: () => calls.map(({ key }) => key),
    answer: (key, value) => (latest(key).resolve(value), flush()),
    fail: (key, error) => (latest(key).reject(error), flush()),
  }
}

/** A page that names its successor. */
export const page = (text, after = null) => ({ text, after })

/** The `next` option for such pages. */
export const next = (last) => last.after
