import {
  createMemo,
  createResource,
  createSignal,
  getOwner,
  untrack,
  type Resource,
} from 'solid-js'
import { isServer } from 'solid-js/web'
import type { AnyKey } from '../core/query-key.js'
import { quietly } from '../core/support/util.js'
import { focusPauseOf, type KeyConsumers } from '../signals/consumers/key-consumers.js'
import { Binding } from '../signals/views/binding.js'
import { bindActions } from '../signals/views/binding-actions.js'
import {
  checkKeyFunction,
  isSameKey,
  toKey,
  type KeyFunction,
} from '../signals/views/key-source.js'
import {
  currentAccessors,
  type KeyAccessors,
  type QueryResourceActions,
} from '../signals/views/solid-accessors.js'
import { createCountdown } from './countdown.js'
import { forward } from './forward-resource.js'
import { createClientResource, createServerResource, type KeyResource } from './key-resource.js'
import type { QueryResourceOptions } from './options.js'
import { useSettings } from './query-provider.js'
import { createScope } from './scope.js'
import { toAccessor } from './to-accessor.js'

/** What `createQueryResource` returns. */
export type QueryResource<T = unknown> = [resource: Resource<T>, actions: QueryResourceActions<T>]

/** The resource of one key, and the rest of its state. The view for "no key" has only the first. */
interface View extends KeyResource {
  readonly accessors?: KeyAccessors
}

function createView(binding: Binding): View {
  const { cell } = binding
  const [consumers, setConsumers] = createSignal<KeyConsumers>()
  const resource = isServer
    ? createServerResource(binding)
    : createClientResource(binding, () => setConsumers(cell.entry.consumers as KeyConsumers))
  const focusedAt = createMemo(() => consumers() && toAccessor(consumers()!.focusedAt))
  const isPlaceholder = toAccessor(binding.isPlaceholder)
  const accessors: KeyAccessors = {
    expiration: toAccessor(cell.expiresAt),
    isRefetching: toAccessor(cell.isRefetching),
    isMutating: toAccessor(cell.isMutating),
    // Until it is active, a hydrating resource shows the server's value.
    isPlaceholder: () => isPlaceholder() && (isServer || !!consumers()),
    failureCount: toAccessor(cell.failureCount),
    error: toAccessor(binding.error),
    focusedAt: () => focusedAt()?.(),
    focusPause: () => consumers()?.least(focusPauseOf),
  }
  return { ...resource, accessors }
}

/** A key function may throw to say "not yet", as one that reads another resource's fields does. */
function readKey(key: KeyFunction): AnyKey | null {
  try {
    return toKey(key())
  } catch {
    return null
  }
}

/**
 * Settles when memos of the data have the result too. That takes a microtask for a transition to
 * start, and two for a suspended resource to resolve.
 */
function afterSolidHasIt(action: Promise<unknown>): Promise<unknown> {
  return action.then((value) => value).then((value) => value)
}

function build(
  key: KeyFunction,
  options: QueryResourceOptions | undefined,
  unsubscribe: () => void,
): QueryResource {
  const root = getOwner()
  const settings = useSettings(options)
  const currentKey = createMemo(() => readKey(key), null, { equals: isSameKey })
  let last: Binding | undefined
  const idle: View = { resource: createResource(false, () => undefined)[0] }
  const view = createMemo((): View => {
    const [name, current] = [currentKey(), settings()]
    const binding = (last = name === null ? undefined : new Binding(name, current, last))
    if (!binding) return idle
    // A transition runs this memo's own cleanups at once, but its children's only when it ends.
    // Until then the old key is on screen, and has to hear of a `clear`.
    return createMemo(() => untrack(() => createView(binding)), idle)()
  }, idle)

  const actions = bindActions(() => untrack(() => ({ key: currentKey(), options: settings() })))

  return [
    forward(view),
    {
      ...actions,
      refetch: (given) => quietly(afterSolidHasIt(actions.refetch(given))),
      mutate: (value, given) => afterSolidHasIt(actions.mutate(value, given)),
      unsubscribe,
      ...currentAccessors(
        () => view().accessors,
        (deadline, precision) => createCountdown(deadline, precision, root),
      ),
    },
  ]
}

/** Follows a reactive key as a resource for `<Suspense>` and `<ErrorBoundary>`, with its actions. */
export function createQueryResource<T = unknown>(
  key: KeyFunction<T>,
  options?: QueryResourceOptions<T>,
): QueryResource<T> {
  checkKeyFunction(key)
  return createScope((dispose) =>
    build(key as KeyFunction, options as QueryResourceOptions | undefined, dispose),
  ) as QueryResource<T>
}
