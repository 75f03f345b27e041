import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { createResource } from 'cellquery/signals'
import { afterEach, beforeEach, onTestFinished, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'

export const NOW = Date.UTC(2030, 0, 1)
export const forever = { expiration: () => Infinity }

/** Runs each test of a file on a fake clock that starts at `NOW`. */
export function useFakeClock() {
  beforeEach(() => {
    vi.useFakeTimers({ now: NOW, toFake: ['Date', 'setTimeout', 'clearTimeout'] })
  })
  afterEach(() => {
    vi.useRealTimers()
  })
}

/** An instance whose requests are settled by hand: `answer` and `fail` take the last by default. */
export function setup(configuration) {
  const { fetcher, calls } = manualFetcher()
  const settle =
    (how) =>
    (result, index = -1) => {
      calls.at(index)[how](result)
      return flush()
    }
  const query = createQuery({ fetcher, ...configuration })
  return { query, calls, answer: settle('resolve'), fail: settle('reject') }
}

/** Every value that a signal shows until the test ends, or until `stop`. */
export function watch(signal) {
  const seen = []
  const stop = effect(() => void seen.push(signal.value))
  onTestFinished(stop)
  return { seen, stop }
}

/** Makes a key have an active consumer. */
export function consume(query, key, options) {
  return watch(createResource(query, key, options).value)
}

/** Every event from now on, as `<event>:<key>`. */
export function eventLog(query) {
  const log = []
  query.subscribeAll((key, event) => log.push(`${event}:${key}`))
  return log
}

/** Collects what is reported through `reportError`. */
export function reportedErrors() {
  const errors = []
  vi.stubGlobal('reportError', (error) => errors.push(error))
  return errors
}

/** Collects unhandled rejections until the test ends. */
export function unhandledRejections() {
  const reasons = []
  const collect = (reason) => reasons.push(reason)
  process.on('unhandledRejection', collect)
  onTestFinished(() => void process.off('unhandledRejection', collect))
  return reasons
}

/** Whether a promise has settled once the pending microtasks have run. */
export function isSettled(promise) {
  return Promise.race([Promise.allSettled([promise]).then(() => true), flush().then(() => false)])
}

/** A function that throws `error`. */
export const throwing = (error) => () => {
  throw error
}
