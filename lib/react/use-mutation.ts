import { useEffect, useMemo, useState } from 'react'
import type { Selector } from '../core/select.js'
import { storeOf } from '../core/store.js'
import { guard, isFunction, noop } from '../core/util.js'
import { invalid } from '../core/validate.js'
import { useHookOptions, type QueryInstance } from './context.js'
import { useLatest } from './use-latest.js'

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

/** Tracks a write that is not tied to one key, and invalidates keys when it succeeds. */
export function useMutation<Args extends unknown[], T>(
  fn: (...args: Args) => T | PromiseLike<T>,
  options?: MutationOptions,
): MutationResource<Args, T> {
  if (!isFunction(fn)) invalid('mutation', fn)
  const { query } = useHookOptions(options)
  const latest = useLatest({ fn, query, selector: options?.invalidate })
  const [progress, setProgress] = useState<Progress<T>>(IDLE)

  const { mutate, reset } = useMemo(() => {
    async function run(args: Args): Promise<T> {
      const { fn: action, query: instance, selector } = latest.current
      const call = {}
      const finish = (outcome: Partial<Progress<T>>): void =>
        setProgress((now) => {
          if (!now.pending.includes(call)) return now
          const pending = now.pending.filter((other) => other !== call)
          return now.latest === call ? { ...outcome, pending } : { ...now, pending }
        })
      setProgress((now) => ({ pending: [...now.pending, call], latest: call }))
      try {
        const data = await action(...args)
        if (selector !== undefined) guard(() => instance.invalidate(selector))
        finish({ data })
        return data
      } catch (error) {
        finish({ error })
        throw error
      }
    }
    return {
      mutate(this: void, ...args: Args): Promise<T> {
        const promise = run(args)
        promise.catch(noop)
        return promise
      },
      reset: (): void => setProgress(IDLE),
    }
  }, [latest])

  // A result belongs to the user who asked for it.
  useEffect(() => {
    const { cleaners } = storeOf(query)
    cleaners.add(reset)
    return () => void cleaners.delete(reset)
  }, [query, reset])

  const { data, error, pending } = progress
  return { mutate, data, error, isMutating: pending.length > 0, reset }
}
