import { createContext, h, type ComponentChildren } from 'preact'
import { useContext, useLayoutEffect, useRef } from 'preact/hooks'
import { createQuery } from '../core/create-query.js'
import type { Query } from '../core/query.js'
import { haveSameFields } from '../signals/same-value.js'
import {
  checkDefaults,
  resolveOptions,
  type BindingOptions,
  type ResolvedOptions,
} from '../signals/views/binding-options.js'
import { channelName, syncTabs } from '../signals/views/sync-tabs.js'

/** The props of `QueryProvider`. The options among them are defaults for the hooks below. */
export interface QueryProviderProps extends BindingOptions {
  /** The channel on which to sync tabs, or `false` for none. Default `'query'`. */
  readonly broadcast?: string | boolean | undefined
  readonly children?: ComponentChildren
}

const Context = /* @__PURE__ */ createContext<BindingOptions | undefined>(undefined)

/** Gives the hooks below an instance, its own if none is given, and syncs it with other tabs. */
export function QueryProvider({
  broadcast,
  children,
  ...options
}: QueryProviderProps): ComponentChildren {
  const own = useRef<Query | undefined>(undefined)
  const query = options.query ?? (own.current ??= createQuery())
  const defaults = { ...options, query }
  checkDefaults(defaults)

  // A new context value renders every component that has a hook, so it changes only with a field.
  const value = useRef(defaults)
  if (!haveSameFields(value.current, defaults)) value.current = defaults

  const channel = channelName(broadcast)
  useLayoutEffect(
    () => (channel === undefined ? undefined : syncTabs(query, channel)),
    [query, channel],
  )

  return h(Context.Provider, { value: value.current }, children)
}

/** Checks a hook's options, and lays them over the provider's. */
export function useOptions<Given extends BindingOptions>(
  options: Given | undefined,
): Given & ResolvedOptions {
  return resolveOptions(useContext(Context), options, 'Add a <QueryProvider>')
}

/** The instance of the nearest `QueryProvider`. */
export function useQueryInstance(): Query {
  return useOptions(undefined).query
}
