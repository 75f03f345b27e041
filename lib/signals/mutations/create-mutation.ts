import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import { storeOf, type Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import {
  isMutationDefinition,
  type AnyMutation,
  type MutationDefinition,
} from '../../core/definitions/define-mutation.js'
import { mutationCallsOf } from '../../core/definitions/mutation-calls.js'
import { runMutation } from '../../core/definitions/run-mutation.js'
import type { Query } from '../../core/query.js'
import { insist } from '../../core/support/refuse.js'

/** Runs a mutation, and shows how the calls made through it are going. */
export interface SignalMutation<Args = void, T = unknown> {
  /** Makes a call. A failure also lands in `error`, so its rejection may be ignored. */
  readonly mutate: (...args: undefined extends Args ? [args?: Args] : [args: Args]) => Promise<T>
  /** The result of the latest call. */
  readonly data: ReadonlySignal<T | undefined>
  /** Why the latest call failed. */
  readonly error: ReadonlySignal<unknown>
  /** The argument of the latest call. */
  readonly variables: ReadonlySignal<Args | undefined>
  /** Any call is pending. */
  readonly isMutating: ReadonlySignal<boolean>
  /** Drops `data`, `error` and `variables`, and stops tracking the pending calls, which go on. */
  readonly reset: () => void
}

/** How the calls of one tracker are going. */
export interface Progress {
  readonly data?: unknown
  readonly error?: unknown
  readonly variables?: unknown
  readonly isMutating: boolean
}

/** What every binding's mutation is made from. */
export interface MutationTracker {
  /** Idle again after `clear`, since a result belongs to the user who asked for it. */
  readonly progress: ReadonlySignal<Progress>
  /** Makes a call, and tracks it. */
  readonly run: (definition: AnyMutation, args: unknown) => Promise<unknown>
  readonly reset: () => void
}

const IDLE: Progress = { isMutating: false }

/** Makes a tracker of calls on one instance. */
export function trackMutations(store: Store): MutationTracker {
  const { version } = mutationCallsOf(store)
  const tracked = signal(IDLE)
  const pending = new Set<object>()
  let latest: object | undefined
  let epoch = store.epoch

  const show = (next: Progress): void => transact(store, () => void (tracked.value = next))

  function finish(call: object, outcome: Partial<Progress>): void {
    if (!pending.delete(call)) return
    show({ ...tracked.peek(), ...(call === latest && outcome), isMutating: pending.size > 0 })
  }

  return {
    progress: computed(() => {
      // `version` is read because `clear` changes it.
      const progress = (version.value, tracked.value)
      return epoch === store.epoch ? progress : IDLE
    }),
    run: (definition, args) =>
      transact(store, () => {
        if (epoch !== store.epoch) pending.clear()
        epoch = store.epoch
        const call = (latest = {})
        pending.add(call)
        show({ variables: args, isMutating: true })
        const promise = runMutation(store, definition, args)
        promise.then(
          (data) => finish(call, { data }),
          (error: unknown) => finish(call, { error }),
        )
        return promise
      }),
    reset() {
      pending.clear()
      show(IDLE)
    },
  }
}

/** Throws unless `mutation` is a definition. */
export function checkMutation(mutation: unknown): asserts mutation is AnyMutation {
  insist(isMutationDefinition(mutation), 'mutation', 'what defineMutation returns')
}

/** Makes a runner for a mutation, whose fields are signals. There is nothing to dispose. */
export function createMutation<Args, T>(
  query: Query,
  mutation: MutationDefinition<Args, T>,
): SignalMutation<Args, T> {
  const { progress, run, reset } = trackMutations(storeOf(query))
  checkMutation(mutation)
  return {
    mutate: (args?: unknown) => run(mutation, args),
    data: computed(() => progress.value.data),
    error: computed(() => progress.value.error),
    variables: computed(() => progress.value.variables),
    isMutating: computed(() => progress.value.isMutating),
    reset,
  } as SignalMutation<Args, T>
}
