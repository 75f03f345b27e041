import { computed, type ReadonlySignal } from '@preact/signals-core'
import { TimedComputed, type Cell } from '../../core/cells/cell.js'
import { visible, type Box } from '../../core/cells/state.js'
import { storeOf } from '../../core/cells/store.js'
import type { ConsumerOptions } from '../../core/options.js'
import type { Query } from '../../core/query.js'
import type { AnyKey } from '../../core/query-key.js'
import { checkConsumerOptions } from '../../core/support/validate.js'
import { isSameValue } from '../same-value.js'
import { bindActions, type BindingActions } from './binding-actions.js'
import { withDefinition } from './binding-options.js'
import { follow, targetOf, type MaybeDisposable } from './follow.js'
import { keySignal, type KeySource } from './key-source.js'

/** The signals and actions of the current key. It fetches while any of its signals is watched. */
export type SignalResource<T = unknown> = Cell<T> &
  BindingActions<T> &
  MaybeDisposable & {
    /** The key has no value, and a request is in flight or about to start. */
    readonly isLoading: ReadonlySignal<boolean>
    /** `value` is the `placeholder`. */
    readonly isPlaceholder: ReadonlySignal<boolean>
    /** Stops fetching for good. The signals go on showing the cache. */
    readonly dispose: () => void
  }

/** Follows a key, fixed or reactive, and keeps it up to date for as long as it is watched. */
export function createResource<T = unknown>(
  query: Query,
  key: KeySource<T>,
  options?: ConsumerOptions<T>,
): SignalResource<T> {
  storeOf(query)
  checkConsumerOptions(options)
  const settings = (options ?? {}) as ConsumerOptions
  return followResource(query, key, (current) => withDefinition(current, settings))
}

/** As `createResource`, for a binding whose options change. `optionsFor` is asked on each use. */
export function followResource<T>(
  query: Query,
  key: KeySource<T>,
  optionsFor: (key: AnyKey) => ConsumerOptions,
): SignalResource<T> {
  const store = storeOf(query)
  const currentKey = keySignal(key as KeySource)
  const target = computed(() => {
    const current = currentKey.value
    return current === null ? undefined : targetOf(store, current, optionsFor)
  })
  const { anchor, field, content, placeholder, failure, isLoading, isPlaceholder, disposal } =
    follow({
      store,
      target,
      contentOf: ({ cell }) => visible(cell.source.value),
    })

  // Signals compare with `!==`, so without this an unchanged `NaN` would notify.
  let last: Box | undefined
  const shown = computed(() => {
    const box = content.value ?? placeholder.value
    return isSameValue(box, last) ? last : (last = box)
  })

  /** A shortcut for speed: while the key has a value, this reads the cell and skips `shown`. */
  function value(): unknown {
    const source = target.value?.cell.source
    const own = source && visible(source.peek())
    return own && !Number.isNaN(own.value) ? (source.value, own.value) : shown.value?.value
  }

  return {
    ...bindActions(() => ({
      key: currentKey.peek(),
      options: { ...target.peek()?.options, query },
    })),
    value: field(value),
    hasValue: field(() => !!shown.value),
    error: field(() => failure.value?.value),
    expiresAt: field(() => target.value?.cell.expiresAt.value),
    updatedAt: field(() => target.value?.cell.updatedAt.value),
    isExpired: new TimedComputed(() => (anchor.value, target.value?.cell.isExpired.value ?? true)),
    isRefetching: field(() => target.value?.cell.isRefetching.value ?? false),
    isMutating: field(() => target.value?.cell.isMutating.value ?? false),
    failureCount: field(() => target.value?.cell.failureCount.value ?? 0),
    isLoading,
    isPlaceholder,
    ...disposal,
  } as SignalResource<T>
}
