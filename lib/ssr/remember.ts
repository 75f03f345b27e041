import type { Entry } from '../core/cells/entry.js'
import { entryOf, type Store } from '../core/cells/store.js'
import type { DehydratedState } from './format.js'
import { servedState, stateFor, type Served } from './served.js'

/** What later states brought. It goes when the entry does, as navigations may bring states forever. */
const servedLater = /* @__PURE__ */ new WeakMap<Entry, Served>()

/**
 * Keeps a state for components that have yet to hydrate. The first value of each key is the one in
 * the HTML. With `late`, only hooks that suspend are given it.
 */
export function remember(store: Store, { time, entries }: DehydratedState, late: boolean): void {
  const served = new Map<string, Served>(
    entries.map((entry) => [entry.key, { state: servedState(entry, time), late }]),
  )
  if (!store.serverState) {
    store.serverState = (key, suspends) =>
      stateFor(served.get(key) ?? servedLater.get(entryOf(store, key)), suspends)
    return
  }
  for (const [key, shown] of served) {
    const entry = entryOf(store, key)
    if (!servedLater.has(entry)) servedLater.set(entry, shown)
  }
}
