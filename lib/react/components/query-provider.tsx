import { useEffect, useState, type ReactNode } from 'react'
import { storeOf } from '../../core/cells/store.js'
import { noop } from '../../core/support/util.js'
import { invalid, isBoolean, isString } from '../../core/support/validate.js'
import { checkHookOptions, Context, type ContextValue } from '../context.js'
import { useActProbe } from '../internal/act-probe.js'
import { warnIfShared } from './shared-instance-warning.js'
import { syncTabs } from '../../signals/views/sync-tabs.js'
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

function sameFields(a: object, b: object): boolean {
  const fields = { ...a, ...b }
  return (Object.keys(fields) as never[]).every((name) => Object.is(a[name], b[name]))
}

/** Gives the hooks below an instance, its own if none is given, and syncs it with other tabs. */
export function QueryProvider({
  broadcast = true,
  children,
  ...options
}: QueryProviderProps): ReactNode {
  checkHookOptions(options)
  if (!isString(broadcast) && !isBoolean(broadcast)) invalid('channel', broadcast)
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
  if (!sameFields(value, next)) setValue(next)

  useEffect(() => {
    return broadcast === false
      ? undefined
      : syncTabs(query, isString(broadcast) ? broadcast : 'query')
  }, [query, broadcast])

  return <Context value={value}>{children}</Context>
}
