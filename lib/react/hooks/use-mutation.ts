import { useInsertionEffect, useState, useSyncExternalStore } from 'react'
import { addHooks } from '../../core/cells/hooks.js'
import { storeOf } from '../../core/cells/store.js'
import type { Query } from '../../core/query.js'
import { guard, isFunction, noop, quietly } from '../../core/support/util.js'
import { invalid } from '../../core/support/validate.js'
import type { Selector } from '../../core/writes/selectors.js'
import { useHookOptions, type QueryInstance } from '../context.js'
import { useLatest } from '../internal/use-latest.js'

/** The options of `useMutation`. */
export interface MutationOptions extends QueryInstance {
  /** Keys to invalidate when a call succeeds. */
  readonly invalidate?: Selector | undefined
}

/** What `useMutation` returns. */
export interface MutationResource<Args extends unknown[] = [], T = unknown> {
  /** Calls the function. A failure also lands in `error`, so its rejection may be ignored. */
  readonly mutate: (...args: Args) => Promise<T>
  /** The result of the latest call. */
  readonly data: T | undefined
  /** Why the latest call failed. */
  readonly error: unknown
  /** Any call is pending. */
  readonly isMutating: boolean
  /** Drops `data` and `error`, and disowns the pending calls. */
  readonly reset: () => void
}

interface Progress<T> {
  readonly pending: readonly object[]
  readonly latest?: object
  readonly data?: T
  readonly error?: unknown
}

const IDLE: Progress<never> = { pending: [] }

/** What a call takes from the last committed render. */
interface Setup<Args extends unknown[], T> {
  readonly fn: (...args: Args) => T | PromiseLike<T>
  readonly query: Query
  readonly selector: Selector | undefined
}

/** One hook's calls, as an external store. */
interface Calls<Args extends unknown[], T> extends Pick<
  MutationResource<Args, T>,
  'mutate' | 'reset'
> {
  readonly subscribe: (notify: () => void) => () => void
  readonly getProgress: () => Progress<T>
}

/** Not React state: set inside an async action, such as a form's, that would show only at its end. */
function createCalls<Args extends unknown[], T>(setup: {
  readonly current: Setup<Args, T>
}): Calls<Args, T> {
  let progress: Progress<T> = IDLE
  let notify = noop

  function update(next: Progress<T>): void {
    progress = next
    notify()
  }

  function finish(call: object, outcome: Partial<Progress<T>>): void {
    const now = progress
    if (!now.pending.includes(call)) return
    const pending = now.pending.filter((other) => other !== call)
    update({ ...(now.latest === call ? outcome : now), pending })
  }

  async function run(args: Args): Promise<T> {
    const { fn, query, selector } = setup.current
    const call = {}
    update({ pending: [...progress.pending, call], latest: call })
    try {
      const data = await fn(...args)
      if (selector !== undefined) guard(() => query.invalidate(selector))
      finish(call, { data })
      return data
    } catch (error) {
      finish(call, { error })
      throw error
    }
  }

  return {
    // It never unsubscribes, so that a hidden `<Activity>` hears of `clear` before it is shown again.
    subscribe(listener) {
      notify = listener
      return noop
    },
    getProgress: () => progress,
    mutate: (...args) => quietly(run(args)),
    reset: () => update(IDLE),
  }
}

/** Tracks a write that is not tied to one key, and invalidates keys when it succeeds. */
export function useMutation<Args extends unknown[], T>(
  fn: (...args: Args) => T | PromiseLike<T>,
  options?: MutationOptions,
): MutationResource<Args, T> {
  if (!isFunction(fn)) invalid('mutation', fn)
  const { query } = useHookOptions(options)
  const setup = useLatest({ fn, query, selector: options?.invalidate })
  const [{ subscribe, getProgress, mutate, reset }] = useState(() => createCalls(setup))
  const { data, error, pending } = useSyncExternalStore(subscribe, getProgress, getProgress)

  // A result belongs to the user who asked for it. Only this kind of effect lasts while hidden.
  useInsertionEffect(() => addHooks(storeOf(query), { cleared: reset }), [query, reset])

  return { mutate, data, error, isMutating: pending.length > 0, reset }
}
