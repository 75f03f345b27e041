import { useMemo, useState } from 'react'
import { storeOf } from '../../core/cells/store.js'
import {
  isMutationDefinition,
  type AnyMutation,
  type MutationDefinition,
} from '../../core/definitions/define-mutation.js'
import { insist } from '../../core/support/refuse.js'
import { guard, isFunction, noop } from '../../core/support/util.js'
import type { Selector } from '../../core/writes/selectors.js'
import { trackMutations, type Progress } from '../../signals/mutations/create-mutation.js'
import { useHookOptions, type QueryInstance } from '../context.js'
import { useLatest } from '../internal/use-latest.js'
import { useSignal } from '../internal/use-signal.js'

/** The options of `useMutation`. */
export interface MutationOptions extends QueryInstance {
  /** Keys to invalidate when a call succeeds, beside those that a definition names. */
  readonly invalidate?: Selector | undefined
}

/** What `useMutation` returns. */
export interface MutationResource<Args extends unknown[] = [], T = unknown> {
  /** Makes a call. A failure also lands in `error`, so its rejection may be ignored. */
  readonly mutate: (...args: Args) => Promise<T>
  /** The result of the latest call. */
  readonly data: T | undefined
  /** Why the latest call failed. */
  readonly error: unknown
  /** The first argument of the latest call. */
  readonly variables: Args[0] | undefined
  /** Any call is pending. */
  readonly isMutating: boolean
  /** Drops `data`, `error` and `variables`, and stops tracking the pending calls, which go on. */
  readonly reset: () => void
}

const IDLE: Progress = { isMutating: false }

/** Runs a defined mutation, and shows how the calls made through this hook are going. */
export function useMutation<Args, T>(
  mutation: MutationDefinition<Args, T>,
  options?: MutationOptions,
): MutationResource<undefined extends Args ? [args?: Args] : [args: Args], T>
/** The same, for a plain function. */
export function useMutation<Args extends unknown[], T>(
  fn: (...args: Args) => T | PromiseLike<T>,
  options?: MutationOptions,
): MutationResource<Args, T>
export function useMutation(
  mutation: AnyMutation | ((...args: unknown[]) => unknown),
  options?: MutationOptions,
): MutationResource<unknown[]> {
  const isValid = isFunction(mutation) || isMutationDefinition(mutation)
  insist(isValid, 'mutation', 'a function, or what defineMutation returns')
  const { query } = useHookOptions(options)
  const tracker = useMemo(() => trackMutations(storeOf(query)), [query])
  const latest = useLatest({ mutation, query, tracker, selector: options?.invalidate })
  const [actions] = useState(() => ({
    mutate: (...args: unknown[]): Promise<unknown> => {
      const { mutation, query, tracker, selector } = latest.current
      const definition = isFunction(mutation)
        ? { name: '', send: () => mutation(...args) }
        : mutation
      const result = tracker.run(definition, args[0])
      if (selector !== undefined) result.then(() => guard(query.invalidate, selector), noop)
      return result
    },
    reset: () => latest.current.tracker.reset(),
  }))
  const { data, error, variables, isMutating } = useSignal(tracker.progress, IDLE)
  return { ...actions, data, error, variables, isMutating }
}
