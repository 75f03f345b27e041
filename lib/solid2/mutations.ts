import type { ReadonlySignal } from '@preact/signals-core'
import { createMemo, untrack, type Accessor } from 'solid-js'
import type { MutationDefinition } from '../core/definitions/define-mutation.js'
import type { Query } from '../core/query.js'
import type { Selector } from '../core/writes/selectors.js'
import { activity } from '../signals/mutations/activity.js'
import {
  checkMutation,
  createMutation as createSignalMutation,
} from '../signals/mutations/create-mutation.js'
import { pendingMutations } from '../signals/mutations/pending-mutations.js'
import type { InstanceOption } from '../signals/views/binding-options.js'
import type { QueryMutation } from '../signals/views/solid-accessors.js'
import { useSettings } from './query-provider.js'
import { detached } from './runtime.js'
import { toAccessor } from './to-accessor.js'

/** What `make` gives for the current instance, which a provider may replace. */
function forInstance<T>(
  options: InstanceOption | undefined,
  make: (query: Query) => T,
): Accessor<T> {
  const settings = useSettings(options)
  const query = createMemo(() => settings().query)
  return createMemo(() => make(query()))
}

/** Follows whichever signal `current` gives. */
function followSignal<T>(current: Accessor<ReadonlySignal<T>>, onServer: T): Accessor<T> {
  const accessor = createMemo(() => toAccessor(current(), onServer))
  return () => accessor()()
}

/** Makes a runner for a mutation. Calls go on after its owner is disposed. */
export function createMutation<Args, T>(
  mutation: MutationDefinition<Args, T>,
  options?: InstanceOption,
): QueryMutation<Args, T> {
  const runner = forInstance(options, (query) => createSignalMutation(query, mutation))
  checkMutation(mutation)
  return {
    mutate: (...args) => detached(() => runner().mutate(...args)),
    reset: () => untrack(runner).reset(),
    data: followSignal(() => runner().data, undefined),
    error: followSignal(() => runner().error, undefined),
    variables: followSignal(() => runner().variables, undefined),
    isMutating: followSignal(() => runner().isMutating, false),
  }
}

/** The arguments of a mutation's pending calls, from anywhere in the app, oldest first. */
export function createPendingMutations<Args, T>(
  mutation: MutationDefinition<Args, T>,
  options?: InstanceOption,
): Accessor<readonly Args[]> {
  const pending = forInstance(options, (query) => pendingMutations(query, mutation))
  checkMutation(mutation)
  return followSignal(pending, [])
}

/** Counts the requests and mutations under way: all of them, or those on the keys of a selector. */
export function createActivity(
  selector?: Selector,
  options?: InstanceOption,
): { readonly fetching: Accessor<number>; readonly mutating: Accessor<number> } {
  const counts = forInstance(options, (query) => activity(query, selector))
  return {
    fetching: followSignal(() => counts().fetching, 0),
    mutating: followSignal(() => counts().mutating, 0),
  }
}
