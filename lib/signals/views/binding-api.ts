import { storeOf, type Store } from '../../core/cells/store.js'
import { merge, type ConsumerOptions } from '../../core/options.js'
import type { Query } from '../../core/query.js'
import { optionsFor, type AnyKey, type KeyLike } from '../../core/query-key.js'
import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { checkConsumerOptions, isDefinedKey, keyOf } from '../../core/support/validate.js'
import { abort } from '../../core/writes/remove.js'
import { createActions, type QueryActions } from '../consumers/actions.js'

/** Gives the current key. `null`, `undefined` and `false` mean "not yet". */
export type KeyFunction<T = unknown> = () => KeyLike<T> | null | undefined | false

/** The option that everything in a binding takes. */
export interface InstanceOption {
  /** The instance to use, in place of the one from the context. */
  readonly query?: Query | undefined
}

/** The options that the bindings' resources have in common. */
export interface BindingOptions<T = unknown> extends ConsumerOptions<T>, InstanceOption {}

/** A resource's options, laid over those of its context. */
export type ResolvedOptions = BindingOptions & { readonly query: Query }

/** What can be done to a resource's current key. */
export interface BindingActions<T = unknown> extends QueryActions<T> {
  /** Aborts the key's request in flight. */
  readonly abort: (reason?: unknown) => void
}

/** Throws unless `key` is a function: a plain string would not follow the state it was made from. */
export function checkKeyFunction(key: unknown): void {
  if (!isFunction(key)) refuse('key', 'a function, such as () => "/api/users/1"')
}

/** The result of a key function, with every way of saying "not yet" as `null`. */
export function toKey(result: ReturnType<KeyFunction>): AnyKey | null {
  return result === false ? null : (result ?? null)
}

/** Under this name, resolved options keep the call's own, which alone beat a definition's. */
const OWN = /* @__PURE__ */ Symbol()

/** Checks `options` and fills them in. `remedy` names the framework's way to provide an instance. */
export function resolveOptions<Given extends BindingOptions>(
  defaults: BindingOptions | undefined,
  options: Given | undefined,
  remedy: string,
): Given & ResolvedOptions {
  checkConsumerOptions(options)
  const merged = merge({ ...defaults, [OWN]: { ...options } }, options)
  if (merged.query === undefined) {
    throw new Error(`cellquery: no query instance was found. ${remedy}, or pass { query }.`)
  }
  storeOf(merged.query)
  return merged as Given & ResolvedOptions
}

/** The options for a key: the call's, then its definition's, then any that `resolveOptions` added. */
export function withDefinition<Given extends object>(key: unknown, options: Given): Given {
  if (!isDefinedKey(key)) return options
  return merge(options, optionsFor(key, (options as { [OWN]?: object })[OWN] ?? options))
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
