import { emit } from '../../core/cells/emit.js'
import type { Entry } from '../../core/cells/entry.js'
import { createData, markAsEdit } from '../../core/cells/save.js'
import { tagsFor } from '../../core/cells/tags.js'
import { clockTime, lastStamp, recordStamp } from '../../core/features/tab-clock.js'
import type { ExpirationOptionFunction } from '../../core/options.js'
import { refuse } from '../../core/support/refuse.js'
import { share } from '../../core/support/structural-sharing.js'
import { isThenable } from '../../core/support/util.js'
import { overwrite } from '../../core/writes/write.js'

/**
 * Stores what an event made of a key. Other tabs are not told: each has its own connection, and
 * would apply the event twice. Call it inside a transaction.
 */
export function writeLive(
  entry: Entry,
  next: unknown,
  expiration: ExpirationOptionFunction | undefined,
  noStore: boolean,
): void {
  if (isThenable(next)) refuse('reduce or parse', 'a function that returns a value, not a promise')
  const { store, key } = entry
  const { settings, tabClock } = store
  const old = entry.state.data
  const value = old && settings.structuralSharing ? share(old.value, next) : next
  const hints = noStore ? { ...old?.hints, noStore } : old?.hints
  const data = expiration
    ? createData(value, expiration(value), hints)
    : { ...createData(value, 0, hints, old?.expiresAt), invalidated: !!old?.invalidated }
  markAsEdit(data, old)
  const tags = entry.tags ? undefined : tagsFor(value, settings.tags)
  if (tabClock) {
    // Counts as a write, so that another tab's answer to an earlier request does not undo it.
    const time = Math.max(clockTime(), lastStamp(tabClock, key).time) + 2
    recordStamp(tabClock, key, { time, tab: tabClock.tab })
  }
  emit(store, key, 'hydrated', value)
  overwrite(entry, data, tags)
}
