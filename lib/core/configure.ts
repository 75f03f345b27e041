import { adopt, lookup, mirrorRequest } from './caches.js'
import { useTarget } from './events.js'
import { orderByUse } from './evict.js'
import { merge, type Configuration } from './options.js'
import type { Store } from './store.js'
import { transact } from './transact.js'
import { checkOptions } from './validate.js'

/** Changes the settings that are given, and brings the cells in line with a swapped cache. */
export function configure(store: Store, configuration: Configuration | undefined): void {
  checkOptions(configuration)
  const { maxEntries } = store.settings
  store.settings = merge(store.settings, configuration)
  store.sweepAt = store.sweepDebt = 0
  if (maxEntries === Infinity && store.settings.maxEntries < Infinity) orderByUse(store)
  const { itemsCache, resolversCache, events } = store.settings

  transact(store, () => {
    if (events) useTarget(store, events)
    if (itemsCache && itemsCache !== store.items) {
      store.items = itemsCache
      for (const entry of store.entries.values()) {
        const data = lookup(entry)
        if (!data || data.foreign) adopt(entry, undefined)
      }
    }
    if (resolversCache && resolversCache !== store.resolvers) {
      const old = store.resolvers
      store.resolvers = resolversCache
      for (const entry of store.entries.values()) {
        if (!entry.state.request) continue
        old?.delete(entry.key)
        mirrorRequest(entry)
      }
    }
  })
}
