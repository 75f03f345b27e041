import { useMemo } from 'react'
import type { MutationDefinition } from '../../core/definitions/define-mutation.js'
import { isDefinedKey } from '../../core/support/validate.js'
import type { Selector } from '../../core/writes/selectors.js'
import { activity } from '../../signals/mutations/activity.js'
import { pendingMutations } from '../../signals/mutations/pending-mutations.js'
import { useQueryInstance, type QueryInstance } from '../context.js'
import { useSignal } from '../internal/use-signal.js'

const NO_CALLS: readonly never[] = []

/** Counts the requests and mutations under way: all of them, or those on the keys of a selector. */
export function useActivity(
  selector?: Selector,
  options?: QueryInstance,
): { readonly fetching: number; readonly mutating: number } {
  const query = useQueryInstance(options)
  const selected = isDefinedKey(selector) ? selector.key : selector
  const counts = useMemo(() => activity(query, selected), [query, selected])
  return { fetching: useSignal(counts.fetching, 0), mutating: useSignal(counts.mutating, 0) }
}

/** The arguments of a mutation's pending calls, from anywhere in the app, oldest first. */
export function usePendingMutations<Args, T>(
  mutation: MutationDefinition<Args, T>,
  options?: QueryInstance,
): readonly Args[] {
  const query = useQueryInstance(options)
  const pending = useMemo(() => pendingMutations(query, mutation), [query, mutation?.name])
  const calls = useSignal(pending, NO_CALLS)
  return calls.length > 0 ? calls : NO_CALLS
}
