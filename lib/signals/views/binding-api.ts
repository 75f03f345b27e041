import { storeOf } from '../../core/cells/store.js'
import { merge, type ConsumerOptions } from '../../core/options.js'
import type { Query } from '../../core/query.js'
import type { Key } from '../../core/query-key.js'
import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { checkConsumerOptions } from '../../core/support/validate.js'
import { abort } from '../../core/writes/remove.js'
import { createActions, type QueryActions } from '../consumers/actions.js'

/** Gives the current key. `null`, `undefined` and `false` mean "not yet". */
export type KeyFunction<T = unknown> = () => Key<T> | null | undefined | false

/** The options that Solid and Svelte have in common. */
export interface BindingOptions<T = unknown> extends ConsumerOptions<T> {
  /** The instance to use, in place of the one from the context. */
  readonly query?: Query | undefined
}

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
export function toKey(result: ReturnType<KeyFunction>): string | null {
  return result === false ? null : (result ?? null)
}

/** Checks `options` and fills them in. `remedy` names the framework's way to provide an instance. */
export function resolveOptions<Given extends BindingOptions>(
  defaults: BindingOptions | undefined,
  options: Given | undefined,
  remedy: string,
): Given & ResolvedOptions {
  checkConsumerOptions(options)
  const merged = merge({ ...defaults }, options)
  if (merged.query === undefined) {
    throw new Error(`cellquery: no query instance was found. ${remedy}, or pass { query }.`)
  }
  storeOf(merged.query)
  return merged as Given & ResolvedOptions
}

/** Actions on whatever key and options `target` gives when they are called. */
export function bindActions(
  target: () => { readonly key: string | null; readonly options: ResolvedOptions },
): BindingActions {
  const actions = (): QueryActions => createActions(storeOf(target().options.query), target())
  return {
    refetch: (options) => actions().refetch(options),
    mutate: (value, options) => actions().mutate(value, options),
    forget: () => actions().forget(),
    abort: (reason) => abort(storeOf(target().options.query), target().key ?? [], reason),
  }
}
