import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { createCollection } from 'cellquery/signals'
import { onTestFinished, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'

export const keys = { prefix: '/todos' }

export const todo = (id, fields?) => ({ id, title: `Task ${id}`, done: false, ...fields })

/** An instance with a collection, whose requests are answered by hand. */
export function setup(options?, configuration?) {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, ...configuration })
  const todos = createCollection(query, 'todos', { keys, ...options })

  /** Starts a request, and returns a function that answers it and gives what the caller got. */
  function begin(key, fetchOptions?) {
    const result = query.query(key, { fresh: true, ...fetchOptions })
    const call = calls.at(-1)
    return async (answer) => {
      call.resolve(answer)
      await flush()
      return result
    }
  }
  const load = (key, answer, fetchOptions?) => begin(key, fetchOptions)(answer)
  return { query, todos, fetcher, calls, begin, load }
}

/** Every value that a key's cell takes from now on. */
export function watch(query, key) {
  const seen = []
  const { value } = query.cell(key)
  onTestFinished(effect(() => void seen.push(value.value)))
  seen.length = 0
  return seen
}

/** Freezes the clock, and returns a function that moves it. Timers stay real. */
export function freezeClock() {
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => void vi.useRealTimers())
  return (milliseconds) => void vi.setSystemTime(Date.now() + milliseconds)
}

/** The errors that the library reports from now on. */
export function reported() {
  const errors = []
  vi.stubGlobal('reportError', (error) => errors.push(error))
  return errors
}
