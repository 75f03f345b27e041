import { commit } from './commit.js'
import { tell } from './events.js'
import { EMPTY, isBusy } from './state.js'
import type { Entry, Link, Store } from './store.js'
import { retag } from './tags.js'

/** How many kept entries one operation pays for a sweep to look at. */
const SWEEP_CREDIT = 32

/**
 * Records a use. The order is a linked ring because moving a key within a `Map` leaves a hole in
 * its hash chain each time, which makes a hot key slow in a large cache.
 */
export function touch(entry: Entry, now: number = Date.now()): void {
  const { store } = entry
  entry.usedAt = now
  if (store.older === entry) return
  unlink(entry)
  entry.older = store.older
  entry.newer = store
  store.older = store.older!.newer = entry
}

/** Evicts and prunes what is due, at amortised constant cost. The entry used last is spared. */
export function tidy(store: Store): void {
  const newest = store.older as Entry
  const { maxEntries, itemsCache } = store.settings
  if (newest.usedAt >= store.sweepAt && (store.sweepDebt -= SWEEP_CREDIT) <= 0) sweep(store, newest)
  while (store.occupied > maxEntries && !itemsCache && store.newer !== newest) {
    evict(store.newer as Entry)
  }
  if (store.litter * 2 > store.entries.size) prune(store, newest)
}

function unlink(link: Link): void {
  if (!link.older) return
  link.older.newer = link.newer
  link.newer!.older = link.older
  link.older = link.newer = undefined
}

function isIdle(entry: Entry): boolean {
  return !entry.watchedCell && !entry.demand && !isBusy(entry.state)
}

/** An entry that is not idle only leaves the ring: whatever makes it idle touches it again. */
function evict(entry: Entry): void {
  const { store, key, state } = entry
  unlink(entry)
  if (!isIdle(entry) || (state.data && store.settings.itemsCache)) return
  commit(entry, EMPTY)
  retag(entry, undefined)
  if (state.data) {
    store.items?.delete(key)
    tell(store, key, 'evicted')
  }
}

function sweep(store: Store, newest: Entry): void {
  const { gcTime } = store.settings
  const cutoff = newest.usedAt - gcTime
  let earliest = Infinity
  let entry = store.newer as Entry
  store.sweepDebt = 0
  while (entry !== newest && entry.usedAt <= cutoff) {
    const next = entry.newer as Entry
    const expiresAt = entry.state.data?.expiresAt ?? cutoff
    if (expiresAt <= cutoff) evict(entry)
    else {
      earliest = Math.min(earliest, expiresAt)
      store.sweepDebt++
    }
    entry = next
  }
  store.sweepAt = Math.min(earliest, entry.usedAt) + gcTime
}

/** Drops empty slots. In bulk, for the same reason that `touch` avoids the `Map`. */
function prune(store: Store, newest: Entry): void {
  // An injected cache evicts without telling us, and `get` would disturb its order.
  const cached = store.items && new Set(store.items.keys())
  for (const entry of store.entries.values()) {
    const { data, failure } = entry.state
    if (entry === newest || entry.cellRef || !isIdle(entry)) continue
    if (cached ? cached.has(entry.key) : data) continue
    if (failure && !data) continue
    commit(entry, EMPTY)
    retag(entry, undefined)
    unlink(entry)
    store.entries.delete(entry.key)
  }
  // Listing the cache's keys is work too, which later activity must pay for first.
  store.litter = -(cached?.size ?? 0)
}
