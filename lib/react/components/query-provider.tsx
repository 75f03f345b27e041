import { useEffect, useState, type ReactNode } from 'react'
import { storeOf } from '../../core/cells/store.js'
import { noop } from '../../core/support/util.js'
import { haveSameFields } from '../../signals/same-value.js'
import { channelName, syncTabs } from '../../signals/views/sync-tabs.js'
import { checkHookOptions, Context, type ContextValue } from '../context.js'
import { useActProbe } from '../internal/act-probe.js'
import { warnIfShared } from './shared-instance-warning.js'
import { useOwnQuery } from './use-own-query.js'

declare const process: { env: { NODE_ENV?: string } }

let useInDevelopment: typeof useActProbe = noop
try {
  if (process.env.NODE_ENV !== 'production') useInDevelopment = useActProbe
} catch {
  // A page with no bundler has no `process`.
}

/** The props of `QueryProvider`. The options among them are defaults for the hooks below. */
export interface QueryProviderProps extends ContextValue {
  /** The channel on which to sync tabs, or `false` for none. Default `'query'`. */
  readonly broadcast?: string | boolean | undefined
  readonly children?: ReactNode
}

/** Gives the hooks below an instance, its own if none is given, and syncs it with other tabs. */
export function QueryProvider({ broadcast, children, ...options }: QueryProviderProps): ReactNode {
  checkHookOptions(options)
  const channel = channelName(broadcast)
  const query = useOwnQuery(options.query)
  useInDevelopment(storeOf(query))
  try {
    if (process.env.NODE_ENV !== 'production') warnIfShared(query)
  } catch {
    // A page with no bundler has no `process`.
  }

  // A new context value renders every hook below, so it changes only when a field does.
  const next = { ...options, query }
  const [value, setValue] = useState(next)
  if (!haveSameFields(value, next)) setValue(next)

  useEffect(() => (channel === undefined ? undefined : syncTabs(query, channel)), [query, channel])

  return <Context value={value}>{children}</Context>
}
