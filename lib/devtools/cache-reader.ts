import type { Entry } from '../core/cells/entry.js'
import { EMPTY, isBusy, type State } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'

/** The states that the list can be narrowed to. */
export const STATUSES = ['fresh', 'stale', 'fetching', 'mutating', 'failed'] as const

/** A key's state in a word. `unread` is in an injected cache and not yet read; `empty` has no value. */
export type Status = (typeof STATUSES)[number] | 'unread' | 'empty'

/** What is shown of a key. */
export interface KeyInfo {
  readonly status: Status
  readonly state: State
  readonly tags: readonly string[]
  readonly use: 'active' | 'watched' | 'idle'
}

/**
 * Reads a cache without affecting it. The public reads would count as uses, a cell would
 * keep its key from eviction, and an injected cache's `get` would change its order.
 */
export class CacheReader {
  /** Every key, sorted. */
  keys: string[] = []
  now = 0
  private readonly store: Store
  private readonly collator = new Intl.Collator('en', { numeric: true })
  private cached: Set<string> | undefined

  constructor(store: Store) {
    this.store = store
  }

  /** Reads the time and the list of keys again. */
  update(): void {
    const { entries, items } = this.store
    this.now = Date.now()
    this.cached = items && new Set(items.keys())
    const found = new Set(this.cached)
    for (const entry of entries.values()) {
      const state = this.stateOf(entry)
      if (state.data || state.failure || isBusy(state) || entry.demand) found.add(entry.key)
    }
    // Known keys keep their order, so that sorting a few new ones in takes about one pass.
    const kept = this.keys.filter((key) => found.delete(key))
    this.keys = found.size > 0 ? [...kept, ...found].sort(this.collator.compare) : kept
  }

  /** What there is to show of a key. */
  describe(key: string): KeyInfo {
    const entry = this.store.entries.get(key)
    const state = entry ? this.stateOf(entry) : EMPTY
    const use = entry?.demand ? 'active' : entry?.watchedCell ? 'watched' : 'idle'
    return { status: this.statusOf(key, state), state, tags: entry?.tags ?? [], use }
  }

  /** An injected cache does not report evictions, so an entry may still hold a value that is gone. */
  private stateOf({ key, state, watchedCell }: Entry): State {
    const gone = state.data && !watchedCell && this.cached?.has(key) === false
    return gone ? { ...state, data: undefined } : state
  }

  private statusOf(key: string, { mutations, request, failure, data }: State): Status {
    if (mutations.length > 0) return 'mutating'
    if (request) return 'fetching'
    if (failure) return 'failed'
    if (data) return this.now < data.expiresAt ? 'fresh' : 'stale'
    return this.cached?.has(key) ? 'unread' : 'empty'
  }
}
