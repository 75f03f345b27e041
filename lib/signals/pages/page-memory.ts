import type { Entry } from '../../core/cells/entry.js'
import { isExpired, type Data } from '../../core/cells/state.js'
import { findEntry, lookup } from '../../core/cells/store.js'
import { neighbour, type PageAddress, type PagesOptions } from './next-key.js'
import type { PageSlot } from './page-slot.js'

/** The pages that the last list with some first key had. */
interface Memory {
  readonly epoch: number
  readonly addresses: readonly PageAddress[]
  /** Each page's baseline, to tell if it has changed since. Weak, so that it goes with the page. */
  readonly baselines: WeakMap<Entry, Data>
}

/** A page that a new list starts with. */
interface RecalledPage {
  readonly address: PageAddress
  readonly baseline: Data
}

const memories = /* @__PURE__ */ new WeakMap<Entry, Memory>()

/** Notes the pages of the list whose first key is that of `first`. */
export function rememberPages(first: Entry, slots: readonly PageSlot[]): void {
  const addresses: PageAddress[] = []
  const baselines = new WeakMap<Entry, Data>()
  for (const { address, entry, baseline, isOutdated } of slots) {
    if (!baseline || isOutdated) break
    addresses.push(address)
    baselines.set(entry, baseline)
  }
  memories.set(first, { epoch: first.store.epoch, addresses, baselines })
}

/** The pages of the last list with this first key, as far as they are cached and suit `options`. */
export function recallPages(first: Entry, options: PagesOptions): RecalledPage[] {
  const { store } = first
  const { fresh = store.settings.fresh, stale = store.settings.stale, maxPages } = options
  const memory = memories.get(first)
  if (memory?.epoch !== store.epoch || fresh) return []
  // Without `previous`, a list that starts elsewhere could never get back to its first key.
  if (!options.previous && memory.addresses[0]?.key !== first.key) return []

  const pages: RecalledPage[] = []
  const values: unknown[] = []
  try {
    for (const address of memory.addresses.slice(0, maxPages)) {
      const entry = findEntry(store, address.key)
      const data = entry && lookup(entry)
      const baseline = entry && memory.baselines.get(entry)
      if (!data || !baseline || data.isWrapped || (!stale && isExpired(data))) break
      // The last list may have had other functions, and may have grown at either end.
      const follows =
        pages.length === 0 ||
        neighbour('next', options, values)?.key === address.key ||
        neighbour('previous', options, [baseline.value])?.key === pages.at(-1)!.address.key
      if (!follows) break
      pages.push({ address, baseline })
      values.push(baseline.value)
    }
  } catch {
    // The list calls the same function for `hasMore` or `hasPrevious`, and reports it then.
  }
  return pages
}
