import { commit } from '../cells/commit.js'
import { emitGlobally } from '../cells/emit.js'
import type { Entry } from '../cells/entry.js'
import { EMPTY, isBusy } from '../cells/state.js'
import type { Store } from '../cells/store.js'
import { retag } from '../cells/tags.js'
import { lastUseOf, moveToEnd, unlink } from '../cells/usage.js'

/** How many entries one operation pays for a sweep to look at. */
const SWEEP_CREDIT = 32

/** Builds the ring, which only a cache with `maxEntries` keeps. */
export function orderByUse(store: Store): void {
  const entries = [...store.entries.values()]
  entries.sort((a, b) => a.usedAt - b.usedAt).forEach(moveToEnd)
  // Others may have been used in the same millisecond.
  if (store.newest) moveToEnd(store.newest)
}

/** Evicts and prunes what is due, at amortised constant cost. The entry used last is spared. */
export function evictDue(store: Store): void {
  const { newest, settings } = store
  while (store.occupied > settings.maxEntries && !settings.itemsCache) {
    if (store.newer === newest || store.newer === store) break
    evict(store.newer as Entry)
  }

  const now = newest ? lastUseOf(newest) : 0
  store.sweepDebt = Math.max(0, store.sweepDebt - SWEEP_CREDIT)
  const due = now >= store.sweepAt && store.sweepDebt === 0
  if (due || store.emptyEntries * 2 > store.entries.size) sweep(store, now)
  if (due) store.sweepDebt = store.entries.size - store.emptyEntries
}

function isIdle(entry: Entry): boolean {
  return !entry.watchedCell && !entry.consumers && !isBusy(entry.state)
}

/** An entry that is not idle only leaves the ring: whatever makes it idle touches it again. */
function evict(entry: Entry): void {
  const { store, key, state } = entry
  unlink(entry)
  if (!isIdle(entry)) return
  if (state.data || state.failure) commit(entry, EMPTY)
  retag(entry, undefined)
  // A value that a cache of the user's has dropped is not ours to announce.
  if (state.data && !store.settings.itemsCache) {
    store.items?.delete(key)
    emitGlobally(store, key, 'evicted')
  }
}

/** Evicts by age, and drops empty slots: in bulk, as each deletion leaves a hole in the `Map` too. */
function sweep(store: Store, now: number): void {
  const { gcTime, itemsCache } = store.settings
  // An injected cache evicts without telling us, and `get` would disturb its order.
  const cached = store.items && new Set(store.items.keys())
  let earliest = now

  for (const entry of store.entries.values()) {
    if (!isIdle(entry)) continue
    const { data, failure } = entry.state
    const inCache = cached?.has(entry.key)
    if (inCache && (itemsCache || !data)) continue

    const unusedSince = Math.max(lastUseOf(entry), data?.expiresAt ?? -Infinity)
    const isEmpty = data ? inCache === false : !failure
    if (entry === store.newest || (!isEmpty && unusedSince + gcTime > now)) {
      earliest = Math.min(earliest, unusedSince)
      continue
    }
    evict(entry)
    if (!entry.cellRef) store.entries.delete(entry.key)
  }
  store.sweepAt = earliest + gcTime
  // Listing the cache's keys is work too, which later activity must pay for first.
  store.emptyEntries = -(cached?.size ?? 0)
}
