import { findEntry, lookup } from '../../core/features/caches.js'
import type { Entry } from '../../core/cells/entry.js'
import { isExpired } from '../../core/cells/state.js'
import { nextKey, type PagesOptions } from './next-key.js'

/** Keys only, beside the first page's entry: this keeps no page alive, and goes when that does. */
const memories = /* @__PURE__ */ new WeakMap<Entry, { keys: readonly string[]; epoch: number }>()

/** Notes how far the list that starts at `first` has been loaded. */
export function rememberPages(first: Entry, keys: readonly string[]): void {
  memories.set(first, { keys, epoch: first.store.epoch })
}

/** The keys that a new list starts with: those of the last one, while they are cached and usable. */
export function recallPages(first: Entry, options: PagesOptions): string[] {
  const { store } = first
  const { fresh = store.settings.fresh, stale = store.settings.stale } = options
  const memory = memories.get(first)
  const keys: string[] = []
  const confirmed: unknown[] = []
  try {
    for (const key of memory?.epoch === store.epoch && !fresh ? memory.keys : []) {
      const entry = findEntry(store, key)
      const data = entry && lookup(entry)
      if (!data || data.foreign || (!stale && isExpired(data))) break
      if (keys.length > 0 && key !== nextKey(options.next, { keys, confirmed })) break
      keys.push(key)
      confirmed.push(data.value)
    }
  } catch {
    // The list asks `next` about its last page again, and reports the failure then.
  }
  return keys.length > 0 ? keys : [first.key]
}
