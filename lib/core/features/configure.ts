import type { Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { merge, type Configuration } from '../options.js'
import { checkOptions } from '../support/validate.js'
import { retarget } from './events.js'
import { orderByUse } from './eviction.js'
import { connectCaches, exposeItems, type Caches } from './injected-caches.js'
import { connectTabs } from './tabs.js'

/** Changes the settings that are given, and brings the cells in line with a swapped cache. */
export function configure(store: Store, configuration: Configuration | undefined): void {
  checkOptions(configuration)
  const old = store.settings
  const { broadcast, events, maxEntries } = (store.settings = merge(old, configuration))
  store.sweepAt = 0
  if (old.maxEntries === Infinity && maxEntries < Infinity) orderByUse(store)
  if (events !== old.events) retarget(store, old.events, events!)
  if (broadcast) connectTabs(store)
  transact(store, () => connectCaches(store, old))
}

/** The event target. If none was injected, one is made now. */
export function eventsOf(store: Store): EventTarget {
  if (!store.settings.events) configure(store, { events: new EventTarget() })
  return store.settings.events!
}

/** Both caches. Those not injected are made now, and from then on work as if they had been. */
export function cachesOf(store: Store): Caches {
  if (!store.settings.resolversCache) configure(store, { resolversCache: new Map() })
  return { items: store.items ?? exposeItems(store), resolvers: store.settings.resolversCache! }
}
