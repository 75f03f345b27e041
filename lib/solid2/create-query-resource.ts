import { createMemo, createRoot, onCleanup, untrack, type Accessor } from 'solid-js'
import { computed, signal } from '@preact/signals-core'
import { NEVER } from '../core/cells/state.js'
import { quietly } from '../core/support/util.js'
import { focusPauseOf, type KeyConsumers } from '../signals/consumers/key-consumers.js'
import {
  bindActions,
  checkKeyFunction,
  toKey,
  type KeyFunction,
} from '../signals/views/binding-api.js'
import type { QueryResourceActions } from '../signals/views/accessor-types.js'
import { Binding } from '../signals/views/binding.js'
import { isSameKey } from '../signals/views/key-source.js'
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

/** One key's signals, as Solid's. */
interface View extends Pick<
  QueryResourceActions,
  'expiration' | 'isRefetching' | 'isMutating' | 'isPlaceholder' | 'failureCount' | 'error'
> {
  readonly data: Accessor<KeyValue>
  /** When focus last revalidated the key. */
  readonly focusedAt: Accessor<number | undefined>
  /** How long after that it may do so again. */
  readonly focusPause: () => number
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
    focusPause: () => consumers.peek()?.least(focusPauseOf) ?? Infinity,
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

  const staleAt = (): number => {
    const at = view()?.expiration()?.getTime() ?? 0
    return at === NEVER ? Infinity : at
  }
  const focusedAt = (): number => view()?.focusedAt() ?? -Infinity
  const focusAt = (): number => {
    const [at, pause = Infinity] = [focusedAt(), view()?.focusPause()]
    return pause === Infinity ? Infinity : at + pause
  }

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
      expiration: () => view()?.expiration(),
      isRefetching: () => view()?.isRefetching() ?? false,
      isMutating: () => view()?.isMutating() ?? false,
      isPlaceholder: () => view()?.isPlaceholder() ?? false,
      failureCount: () => view()?.failureCount() ?? 0,
      error: () => view()?.error(),
      lastFocus: () => (focusedAt() > -Infinity ? new Date(focusedAt()) : undefined),
      createStale: (precision) => createCountdown(staleAt, precision, () => isActive),
      createFocusAvailable: (precision) => createCountdown(focusAt, precision, () => isActive),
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
