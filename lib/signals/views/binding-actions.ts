import { storeOf, type Store } from '../../core/cells/store.js'
import { optionsFor, type AnyKey } from '../../core/query-key.js'
import { keyOf } from '../../core/support/validate.js'
import { abort } from '../../core/writes/remove.js'
import { createActions, type QueryActions } from '../consumers/actions.js'
import { withDefinition, type ResolvedOptions } from './binding-options.js'

/** What can be done to a resource's current key. */
export interface BindingActions<T = unknown> extends QueryActions<T> {
  /** Aborts the key's request in flight. */
  readonly abort: (reason?: unknown) => void
}

/** Actions on whatever key and options `target` gives when they are called. */
export function bindActions(
  target: () => { readonly key: AnyKey | null; readonly options: ResolvedOptions },
): BindingActions {
  function current(): QueryActions & { readonly key: AnyKey | null; readonly store: Store } {
    const { key, options } = target()
    const store = storeOf(options.query)
    const consumer = { key: key === null ? key : keyOf(key), options: withDefinition(key, options) }
    return { ...createActions(store, consumer), key, store }
  }
  return {
    refetch: (options) => current().refetch(options),
    mutate(value, options) {
      const { key, mutate } = current()
      return mutate(value, optionsFor(key, options))
    },
    forget: () => current().forget(),
    abort(reason) {
      const { store, key } = current()
      abort(store, key ?? [], reason)
    },
  }
}
