import type { MutationDefinition } from '../core/definitions/define-mutation.js'
import type { Selector } from '../core/writes/selectors.js'
import { activity } from '../signals/mutations/activity.js'
import {
  createMutation as createSignalMutation,
  type SignalMutation,
} from '../signals/mutations/create-mutation.js'
import { pendingMutations } from '../signals/mutations/pending-mutations.js'
import type { InstanceOption } from '../signals/views/binding-options.js'
import { withContext } from './context.js'
import { toFields } from './tracking.js'

/** Runs a mutation, and shows in reactive fields how the calls made through it are going. */
export interface QueryMutation<Args = void, T = unknown> extends Pick<
  SignalMutation<Args, T>,
  'mutate' | 'reset'
> {
  /** The result of the latest call. */
  readonly data: T | undefined
  /** Why the latest call failed. */
  readonly error: unknown
  /** The argument of the latest call. */
  readonly variables: Args | undefined
  /** Any call is pending. */
  readonly isMutating: boolean
}

/** Makes a runner for a mutation. Calls go on after its component is unmounted. */
export function createMutation<Args, T>(
  mutation: MutationDefinition<Args, T>,
  options?: InstanceOption,
): QueryMutation<Args, T> {
  const { mutate, reset, ...signals } = createSignalMutation(withContext(options).query, mutation)
  return Object.assign(toFields(signals), { mutate, reset })
}

/** `current` has the arguments of a mutation's pending calls, from anywhere in the app, oldest first. */
export function createPendingMutations<Args, T>(
  mutation: MutationDefinition<Args, T>,
  options?: InstanceOption,
): { readonly current: readonly Args[] } {
  return toFields({ current: pendingMutations(withContext(options).query, mutation) })
}

/** Counts the requests and mutations under way: all of them, or those on the keys of a selector. */
export function createActivity(
  selector?: Selector,
  options?: InstanceOption,
): { readonly fetching: number; readonly mutating: number } {
  return toFields({ ...activity(withContext(options).query, selector) })
}
