import { injectedKeys, inspect, knownKeys, type KeyInfo } from '../core/extension.js'
import type { Query } from '../core/index.js'

/** The states that the list can be narrowed to. */
export const STATUSES = ['fresh', 'stale', 'fetching', 'mutating', 'failed'] as const

/** A key's state in a word. `unread` is in an injected cache and not yet read; `empty` has no value. */
export type Status = (typeof STATUSES)[number] | 'unread' | 'empty'

/** What is shown of a key. */
export interface KeyDescription extends KeyInfo {
  readonly status: Status
}

/**
 * Reads a cache without affecting it. The public reads would count as uses, a cell would
 * keep its key from eviction, and an injected cache's `get` would change its order.
 */
export class CacheReader {
  /** Every key, sorted. */
  keys: string[] = []
  now = 0
  private readonly query: Query
  private readonly collator = new Intl.Collator('en', { numeric: true })
  private cached: Set<string> | undefined

  constructor(query: Query) {
    this.query = query
  }

  /** Reads the time and the list of keys again. */
  update(): void {
    const injected = injectedKeys(this.query)
    this.now = Date.now()
    this.cached = injected && new Set(injected)
    const found = new Set(this.cached)
    for (const key of knownKeys(this.query)) {
      const info = this.read(key)
      if (info.isActive || this.statusOf(key, info) !== 'empty') found.add(key)
    }
    // Known keys keep their order, so that sorting a few new ones in takes about one pass.
    const kept = this.keys.filter((key) => found.delete(key))
    this.keys = found.size > 0 ? [...kept, ...found].sort(this.collator.compare) : kept
  }

  /** What there is to show of a key. */
  describe(key: string): KeyDescription {
    const info = this.read(key)
    return { ...info, status: this.statusOf(key, info) }
  }

  /** An injected cache does not report evictions, so a key may still hold a value that is gone. */
  private read(key: string): KeyInfo {
    const info = inspect(this.query, key)
    const gone = info.state.data && !info.isWatched && this.cached?.has(key) === false
    return gone ? { ...info, state: { ...info.state, data: undefined } } : info
  }

  private statusOf(key: string, { isMutating, request, state }: KeyInfo): Status {
    const { failure, data } = state
    if (isMutating) return 'mutating'
    if (request) return 'fetching'
    if (failure) return 'failed'
    if (data) return this.now < data.expiresAt ? 'fresh' : 'stale'
    return this.cached?.has(key) ? 'unread' : 'empty'
  }
}
