import { createContext, useContext, type TransitionStartFunction } from 'react'
import type { State } from '../core/cells/state.js'
import { storeOf, type Store } from '../core/cells/store.js'
import { merge, type ConsumerOptions } from '../core/options.js'
import type { Query } from '../core/query.js'
import {
  checkConsumerOptions,
  checkOptions,
  isBoolean,
  isDefinedKey,
  type Rules,
} from '../core/support/validate.js'

/** Names the instance that a hook uses, in place of the provider's. */
export interface QueryInstance {
  readonly query?: Query | undefined
}

/** The options of the hooks that show a key's data. */
export interface BasicResourceOptions<T = unknown> extends ConsumerOptions<T>, QueryInstance {
  /** Stay out of an enclosing `QueryTransition`. Default `false`. */
  readonly ignoreTransitionContext?: boolean | undefined
  /** `false` applies changes urgently, at the risk of a fallback. Default `true`. */
  readonly transition?: boolean | undefined
}

/** What a provider gives its hooks: the instance, and defaults for their options. */
export interface ContextValue extends BasicResourceOptions {}

/** What `QueryHydration` adds to the context, and so to the options of the hooks below it. */
export interface Served {
  readonly serverState?: (store: Store, key: string) => State | undefined
}

/** What a `QueryTransition` gives its hooks. */
export interface QueryTransitionContextValue {
  readonly isPending?: boolean | undefined
  readonly startTransition?: TransitionStartFunction | undefined
}

/** The context that `QueryProvider` sets. */
export const Context = /* @__PURE__ */ createContext<ContextValue>({})

/** The context that `QueryTransition` sets. */
export const TransitionContext = /* @__PURE__ */ createContext<QueryTransitionContextValue>({})

/** Thrown by a hook that has neither a `query` option nor a provider. */
export const ErrNoQueryInstanceFound: Error = /* @__PURE__ */ new Error(
  'No query instance was found. Add a <QueryProvider>, or pass { query }.',
)

/** The provider's value, or `{}` outside one. */
export function useQueryContext(): ContextValue {
  return useContext(Context)
}

/** The enclosing `QueryTransition`'s value, or `{}` outside one. */
export function useQueryTransitionContext(): QueryTransitionContextValue {
  return useContext(TransitionContext)
}

/** The instance from the options, or else the provider's. */
export function useQueryInstance(options?: QueryInstance): Query {
  return useHookOptions(options).query
}

const reactRules: Rules = { ignoreTransitionContext: isBoolean, transition: isBoolean }

/** Throws for an option of the wrong type. */
export function checkHookOptions(options: object | undefined): void {
  checkConsumerOptions(options)
  checkOptions(options, reactRules)
}

/** A hook's options, laid over the provider's. */
export interface HookOptions extends ContextValue, Served {
  readonly query: Query
}

/** Checks a hook's options, and lays them over those of its key's definition and the provider's. */
export function resolveOptions(
  provided: ContextValue,
  options: object | undefined,
  key?: unknown,
): HookOptions {
  if (options !== undefined) checkHookOptions(options)
  const merged = merge(isDefinedKey(key) ? merge(provided, key.options) : provided, options)
  if (!merged.query) throw ErrNoQueryInstanceFound
  storeOf(merged.query)
  return merged as HookOptions
}

/** `resolveOptions` under the enclosing provider. */
export function useHookOptions(options: object | undefined, key?: unknown): HookOptions {
  return resolveOptions(useContext(Context), options, key)
}
