import { storeOf } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import { merge, type ConsumerOptions } from '../../core/options.js'
import type { Query } from '../../core/query.js'
import { optionsFor, type AnyKey } from '../../core/query-key.js'
import { checkConsumerOptions, isDefinedKey, keyOf } from '../../core/support/validate.js'
import type { KeyConsumers } from '../consumers/key-consumers.js'

/** The option that everything in a binding takes. */
export interface InstanceOption {
  /** The instance to use, in place of the one from the context. */
  readonly query?: Query | undefined
}

/** The options that the bindings' resources have in common. */
export interface BindingOptions<T = unknown> extends ConsumerOptions<T>, InstanceOption {}

/** A resource's options, laid over those of its context. */
export type ResolvedOptions = BindingOptions & { readonly query: Query }

/** Throws unless a provider has been given an instance and valid default options. */
export function checkDefaults(defaults: ResolvedOptions): void {
  checkConsumerOptions(defaults)
  storeOf(defaults.query)
}

/**
 * Resolved options keep a copy of the call's own under this symbol. A key's definition ranks below
 * those but above the provider's, and the key is not known yet when the two are merged.
 */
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

/** Applies a new `refetchInterval` and `tags` to an active key. Other options are read on each use. */
export function optionsChanged(key: AnyKey | null, options: ResolvedOptions): void {
  if (key === null) return
  const store = storeOf(options.query)
  const consumers = store.entries.get(keyOf(key))?.consumers as KeyConsumers | undefined
  transact(store, () => {
    consumers?.schedule()
    consumers?.tag(withDefinition(key, options))
  })
}
