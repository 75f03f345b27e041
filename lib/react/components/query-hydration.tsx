import { useContext, useMemo, useState, useSyncExternalStore, type ReactNode } from 'react'
import { EMPTY, type State } from '../../core/cells/state.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { deferNotifications } from '../../core/cells/transaction.js'
import type { Query } from '../../core/query.js'
import { noop } from '../../core/support/util.js'
import { arrivalOnServer, type Arrival } from '../../ssr/arrival.js'
import { checkState, type DehydratedState } from '../../ssr/format.js'
import { htmlState, keepForHydration } from '../../ssr/html-state.js'
import { receivePending } from '../../ssr/receive-pending.js'
import { receiverOf } from '../../ssr/receiver.js'
import { Context, useQueryInstance, type ContextValue, type QueryInstance } from '../context.js'

/** The props of `QueryHydration`. */
export interface QueryHydrationProps extends QueryInstance {
  /** What `dehydrate` or `deserialize` returned. Without one, the children render as they are. */
  readonly state: DehydratedState | null | undefined
  readonly children?: ReactNode
}

/** The context reaches hooks as their options, where they look for `serverState` while hydrating. */
interface HydrationContext extends ContextValue {
  readonly serverState?: (store: Store, key: string) => State | undefined
}

/** The states that each instance has been given. Rendering one again must not undo a `forget`. */
const applied = /* @__PURE__ */ new WeakMap<Store, WeakSet<DehydratedState>>()

function apply(query: Query, state: DehydratedState, inPage: boolean): void {
  const store = storeOf(query)
  const seen = applied.get(store) ?? new WeakSet()
  if (seen.has(state)) return
  checkState(state)
  applied.set(store, seen.add(state))
  const receiver = receiverOf(query)
  const date = (dated: DehydratedState): Arrival =>
    inPage && !globalThis.window ? arrivalOnServer(dated) : receiver.clock.date(dated, { inPage })
  const arrival = date(state)
  if (inPage) keepForHydration(query, state, true)
  // A state from before `clear` may be a signed-out user's.
  if (inPage ? store.epoch > 0 : arrival.earliest < receiver.clearedAt) return
  deferNotifications(store, () => {
    receiver.take(state, arrival)
    receivePending(query, state, date)
  })
}

/** The context for the children: they hydrate with this state, whatever other ones say of its keys. */
function contextFor(outer: HydrationContext, own: Store, state: DehydratedState): HydrationContext {
  const entries = new Map(state.entries.map((entry) => [entry.key, entry]))
  return {
    ...outer,
    serverState(store, key) {
      const entry = store === own && entries.get(key)
      return entry ? { ...EMPTY, ...htmlState(entry, state.time) } : outer.serverState?.(store, key)
    },
  }
}

const subscribe = (): (() => void) => noop

/** Whether this render is on the server or hydrates. The snapshot is constant, so none follows it. */
function useIsInPage(): boolean {
  let inPage = false
  useSyncExternalStore(subscribe, noop, () => void (inPage = true))
  return inPage
}

/** Gives the hooks below a server's values before they render. A Server Component can render it. */
export function QueryHydration({ state, query, children }: QueryHydrationProps): ReactNode {
  const instance = useQueryInstance({ query })
  const store = storeOf(instance)
  const outer = useContext(Context)
  const inPage = useIsInPage()
  if (state !== undefined && state !== null) apply(instance, state, inPage)

  // A new context value would make React drop the HTML of boundaries that have yet to hydrate.
  const [inHtml] = useState(inPage ? state : undefined)
  const value = useMemo(
    () => (inHtml ? contextFor(outer, store, inHtml) : outer),
    [outer, store, inHtml],
  )
  return <Context value={value}>{children}</Context>
}
