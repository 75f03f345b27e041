import { computed, type ReadonlySignal } from '@preact/signals-core'
import { cellOf, TimedComputed, type Cell } from '../core/cell.js'
import type { Query } from '../core/query.js'
import { abort } from '../core/remove.js'
import { visible } from '../core/state.js'
import { storeOf } from '../core/store.js'
import { createActions, type QueryActions } from './actions.js'
import { checkConsumerOptions, type ConsumerOptions } from './consumer-options.js'
import { follow, type MaybeDisposable } from './follow.js'
import { keySignal, type KeySource } from './key-source.js'

export type { MaybeDisposable }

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
  const { current, content, isLoading, disposal } = follow({
    store,
    consumer,
    keepPrevious: options?.keepPrevious,
    target: computed(() =>
      currentKey.value === null ? undefined : cellOf(store, currentKey.value),
    ),
    cellOf: (cell) => cell,
    contentOf: (cell) => visible(cell.source.value),
  })

  const field = <Name extends keyof Cell, Fallback>(name: Name, fallback: Fallback) =>
    computed(() => (current()?.[name] ?? { value: fallback }).value)

  return {
    ...createActions(store, consumer),
    value: computed(() => content.value?.value),
    hasValue: computed(() => !!content.value),
    error: field('error', undefined),
    expiresAt: field('expiresAt', undefined),
    updatedAt: field('updatedAt', undefined),
    isExpired: new TimedComputed(() => current()?.isExpired.value ?? true),
    isRefetching: field('isRefetching', false),
    isMutating: field('isMutating', false),
    isLoading,
    abort: (reason?: unknown) => abort(store, consumer.key ?? [], reason),
    ...disposal,
  } as SignalResource<T>
}
