import { adopt, lookup, mirrorItem, mirrorRequest, type Caches } from './features/caches.js'
import { retarget } from './features/events.js'
import { orderByUse } from './features/eviction.js'
import { merge, type Configuration } from './options.js'
import type { Store } from './cells/store.js'
import { transact } from './cells/transaction.js'
import { checkOptions } from './support/validate.js'

/** Changes the settings that are given, and brings the cells in line with a swapped cache. */
export function configure(store: Store, configuration: Configuration | undefined): void {
  checkOptions(configuration)
  const old = store.settings
  const { itemsCache, resolversCache, events, maxEntries } = (store.settings = merge(
    old,
    configuration,
  ))
  store.sweepAt = 0
  if (old.maxEntries === Infinity && maxEntries < Infinity) orderByUse(store)
  if (events !== old.events) retarget(store, old.events, events!)

  transact(store, () => {
    if (itemsCache && itemsCache !== store.items) {
      store.items = itemsCache
      for (const entry of store.entries.values()) {
        const data = lookup(entry)
        if (!data || data.foreign) adopt(entry, undefined)
      }
    }
    if (resolversCache !== old.resolversCache) {
      for (const entry of store.entries.values()) {
        const { request } = entry.state
        if (!request) continue
        old.resolversCache?.delete(entry.key)
        mirrorRequest(entry, request)
      }
    }
  })
}

/** The event target. If none was injected, one is made now. */
export function eventsOf(store: Store): EventTarget {
  if (!store.settings.events) configure(store, { events: new EventTarget() })
  return store.settings.events!
}

/** Both caches. Those not injected are made now, and from then on work as if they had been. */
export function cachesOf(store: Store): Caches {
  if (!store.settings.resolversCache) configure(store, { resolversCache: new Map() })
  // Not by `configure`, as an injected items cache turns eviction off.
  if (!store.items) {
    store.items = new Map()
    for (const entry of store.entries.values()) mirrorItem(entry, entry.state.data)
  }
  return { items: store.items, resolvers: store.settings.resolversCache! }
}
