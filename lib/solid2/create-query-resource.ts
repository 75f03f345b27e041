import { createMemo, createRoot, onCleanup, untrack, type Accessor } from 'solid-js'
import { computed, signal } from '@preact/signals-core'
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
import { createClearGuard, type ClearGuard, type KeyValue } from './clear-guard.js'
import { createCountdown } from './countdown.js'
import { createClientData, createServerData } from './key-data.js'
import { useSettings, type QueryResourceOptions, type Settings } from './query-provider.js'
import { ifReady, isServer } from './runtime.js'
import { toAccessor } from './to-accessor.js'

/** What `createQueryResource` returns. The data is `undefined` without a key, and after `clear`. */
export type QueryResource<T = unknown> = [
  data: Accessor<T | undefined>,
  actions: QueryResourceActions<T>,
]

/** The data of one key, and the rest of its state. */
interface View extends KeyAccessors {
  readonly data: Accessor<KeyValue>
}

function createView(binding: Binding, guard: ClearGuard): View {
  const { cell } = binding
  const consumers = signal<KeyConsumers>()
  return {
    data: isServer()
      ? createServerData(binding)
      : createClientData(
          binding,
          guard,
          () => (consumers.value = cell.entry.consumers as KeyConsumers),
        ),
    expiration: toAccessor(cell.expiresAt, undefined),
    isRefetching: toAccessor(cell.isRefetching, false),
    isMutating: toAccessor(cell.isMutating, false),
    isPlaceholder: toAccessor(binding.isPlaceholder, binding.isPlaceholder.peek()),
    failureCount: toAccessor(cell.failureCount, 0),
    error: toAccessor(binding.error, undefined),
    focusedAt: toAccessor(
      computed(() => consumers.value?.focusedAt.value),
      undefined,
    ),
    focusPause: () => consumers.peek()?.least(focusPauseOf),
  }
}

function build(
  key: KeyFunction,
  settings: Accessor<Settings>,
  unsubscribe: () => void,
): QueryResource {
  const currentKey = createMemo(() => toKey(key()), { equals: isSameKey })
  const guard = createClearGuard()
  let last: Binding | undefined
  const view = createMemo((): View | undefined => {
    const [name, current] = [currentKey(), settings()]
    return untrack(() => {
      last = name === null ? undefined : new Binding(name, current, last)
      return last && createView(last, guard)
    })
  })
  let isActive = true
  onCleanup(() => (isActive = false))

  const actions = bindActions(() => ({
    key: ifReady(currentKey) ?? null,
    options: untrack(settings),
  }))

  return [
    () => guard.read(view()?.data),
    {
      ...actions,
      // An answer settles its promise just ahead of the microtask in which Solid takes it in.
      refetch: (given) => quietly(actions.refetch(given).then((value) => value)),
      unsubscribe,
      ...currentAccessors(view, (deadline, precision) =>
        createCountdown(deadline, precision, () => isActive),
      ),
    },
  ]
}

/** Follows a reactive key as an accessor for `<Loading>` and `<Errored>`, with its actions. */
export function createQueryResource<T = unknown>(
  key: KeyFunction<T>,
  options?: QueryResourceOptions<T>,
): QueryResource<T> {
  checkKeyFunction(key)
  const settings = useSettings(options as QueryResourceOptions | undefined)
  return createRoot((dispose) => build(key as KeyFunction, settings, dispose)) as QueryResource<T>
}
