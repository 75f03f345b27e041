import { Entry, type Link } from './entry.js'

/** Records a use. */
export function touch(entry: Entry, now: number = Date.now()): void {
  const { store } = entry
  entry.usedAt = Math.trunc(now - (store.firstUsedAt ??= now))
  store.newest = entry
  if (store.settings.maxEntries < Infinity) moveToEnd(entry)
}

/** When an entry was last used. */
export function lastUseOf({ store, usedAt }: Entry): number {
  return (store.firstUsedAt ?? 0) + usedAt
}

/**
 * Makes an entry the most recently used. The order is a linked ring because moving a key within a `Map` leaves a hole in its hash chain
 * each time, which makes a hot key slow in a large cache.
 */
export function moveToEnd(entry: Entry): void {
  const { store } = entry
  unlink(entry)
  entry.older = store.older
  entry.newer = store
  store.older = store.older!.newer = entry
}

/** Takes an entry out of the order of use. */
export function unlink(link: Link): void {
  if (!link.older) return
  link.older.newer = link.newer
  link.newer!.older = link.older
  link.older = link.newer = undefined
}
