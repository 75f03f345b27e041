import { computed, type ReadonlySignal } from '@preact/signals-core'
import { cellOf, TimedComputed, type Cell } from '../../core/cells/cell.js'
import { visible, type Box } from '../../core/cells/state.js'
import { storeOf } from '../../core/cells/store.js'
import type { ConsumerOptions } from '../../core/options.js'
import type { Query } from '../../core/query.js'
import { checkConsumerOptions } from '../../core/support/validate.js'
import { abort } from '../../core/writes/remove.js'
import { createActions, type QueryActions } from '../consumers/actions.js'
import { follow, type MaybeDisposable } from './follow.js'
import { keySignal, type KeySource } from './key-source.js'

/** The signals and actions of the current key. It fetches while any of its signals is watched. */
export type SignalResource<T = unknown> = Cell<T> &
  QueryActions<T> &
  MaybeDisposable & {
    /** The key has no value, and a request is in flight or about to start. */
    readonly isLoading: ReadonlySignal<boolean>
    /** Aborts the key's request in flight. */
    readonly abort: (reason?: unknown) => void
    /** Stops fetching for good. The signals go on showing the cache. */
    readonly dispose: () => void
  }

/** Follows a key, fixed or reactive, and keeps it up to date for as long as it is watched. */
export function createResource<T = unknown>(
  query: Query,
  key: KeySource<T>,
  options?: ConsumerOptions<T>,
): SignalResource<T> {
  const store = storeOf(query)
  checkConsumerOptions(options)
  const currentKey = keySignal(key as KeySource)
  const consumer = {
    options: (options ?? {}) as ConsumerOptions,
    get key() {
      return currentKey.peek()
    },
  }
  const target = computed(() =>
    currentKey.value === null ? undefined : cellOf(store, currentKey.value),
  )
  const { anchor, field, content, failure, isLoading, disposal } = follow({
    store,
    consumer,
    target,
    keepPrevious: options?.keepPrevious,
    cellOf: (cell) => cell,
    contentOf: (cell) => visible(cell.source.value),
  })

  // Signals compare with `!==`, so without this an unchanged `NaN` would notify.
  let last: Box | undefined
  const shown = computed(() => {
    const box = content.value
    return (last = box && last && Object.is(box.value, last.value) ? last : box)
  })

  return {
    ...createActions(store, consumer),
    value: field(() => shown.value?.value),
    hasValue: field(() => !!content.value),
    error: field(() => failure.value?.value),
    expiresAt: field(() => target.value?.expiresAt.value),
    updatedAt: field(() => target.value?.updatedAt.value),
    isExpired: new TimedComputed(() => (anchor.value, target.value?.isExpired.value ?? true)),
    isRefetching: field(() => target.value?.isRefetching.value ?? false),
    isMutating: field(() => target.value?.isMutating.value ?? false),
    failureCount: field(() => target.value?.failureCount.value ?? 0),
    isLoading,
    abort: (reason?: unknown) => abort(store, consumer.key ?? [], reason),
    ...disposal,
  } as SignalResource<T>
}
