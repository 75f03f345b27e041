import { computed, effect, signal, untracked, type ReadonlySignal } from '@preact/signals-core'
import { cellOf, TimedComputed, type Cell, type KeyCell } from '../core/cell.js'
import type { Query } from '../core/query.js'
import { abort } from '../core/remove.js'
import { visible, type Box } from '../core/state.js'
import { storeOf } from '../core/store.js'
import { transact } from '../core/transact.js'
import { createActions, type QueryActions } from './actions.js'
import { checkConsumerOptions, type ConsumerOptions } from './consumer-options.js'
import { activate } from './demand.js'
import { keySignal, type KeySource } from './key-source.js'
import { whileWatched } from './while-watched.js'

/** Has `[Symbol.dispose]` in programs whose `lib` setting knows that symbol. */
export type MaybeDisposable = typeof Symbol extends { readonly dispose: infer Name extends symbol }
  ? Record<Name, () => void>
  : unknown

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
  const currentCell = computed(() =>
    currentKey.value === null ? undefined : cellOf(store, currentKey.value),
  )
  /** The cell that has been queried. Until it is the current one, a request is about to start. */
  const queried = signal<KeyCell>()
  /** What `keepPrevious` shows. */
  let last: { cell: KeyCell; epoch: number } | undefined

  const { alive, dispose } = whileWatched(() => {
    const stop = effect(() => {
      let cell: KeyCell | undefined
      try {
        cell = currentCell.value
      } catch {
        // Readers of the fields get this error. Thrown here, it would end the effect for good.
      }
      return untracked(() => cell && follow(cell))
    })
    return () => {
      stop()
      last = undefined
    }
  })

  function follow(cell: KeyCell): () => void {
    const demand = activate(cell.entry, consumer)
    transact(store, () => {
      demand.load(consumer.options)
      queried.value = cell
    })
    return () => {
      demand.leave(consumer)
      queried.value = undefined
    }
  }

  /** Every field reads the cell through this, and so counts as a watcher. */
  const active = (): KeyCell | undefined => (alive.value, currentCell.value)

  const isLoading = computed(() => {
    const cell = active()
    if (!cell || cell.hasValue.value) return false
    return cell.isRefetching.value || (alive.value && queried.value !== cell)
  })

  const shown = computed((): Box | undefined => {
    const cell = active()
    const own = cell && visible(cell.source.value)
    if (!consumer.options.keepPrevious) return own
    if (own) last = { cell, epoch: store.epoch }
    if (own || !isLoading.value || last?.epoch !== store.epoch) return own
    return visible(last.cell.source.value)
  })

  const field = <Name extends keyof Cell, Fallback>(name: Name, fallback: Fallback) =>
    computed(() => (active()?.[name] ?? { value: fallback }).value)

  return {
    ...createActions(store, consumer),
    value: computed(() => shown.value?.value),
    hasValue: computed(() => !!shown.value),
    error: field('error', undefined),
    expiresAt: field('expiresAt', undefined),
    updatedAt: field('updatedAt', undefined),
    isExpired: new TimedComputed(() => active()?.isExpired.value ?? true),
    isRefetching: field('isRefetching', false),
    isMutating: field('isMutating', false),
    isLoading,
    abort: (reason?: unknown) => abort(store, consumer.key ?? [], reason),
    dispose,
    ...(Symbol.dispose && { [Symbol.dispose]: dispose }),
  } as SignalResource<T>
}
