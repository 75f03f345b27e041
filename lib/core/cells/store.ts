import type { Cache, ItemsCacheItem } from '../features/caches.js'
import type { KeyCell } from './cell.js'
import { defaultFetcher } from '../requests/default-fetcher.js'
import { Entry, type Link } from './entry.js'
import { relay, type SubscribeListener, type Tap } from '../features/events.js'
import type { Configuration, ExpirationOptionFunction, FetcherFunction } from '../options.js'
import type { Query } from '../query.js'
import type { Selector } from '../writes/selectors.js'
import type { Request, State } from './state.js'
import type { TabClock } from '../features/tab-clock.js'
import type { Timer } from '../support/util.js'
import { invalid } from '../support/validate.js'

/** The configuration with its defaults filled in. */
export interface Settings extends Configuration {
  readonly fetcher: FetcherFunction
  readonly expiration: ExpirationOptionFunction
  readonly gcTime: number
  readonly maxEntries: number
}

/** The insides of an instance. */
export interface Store extends Link {
  settings: Settings
  readonly entries: Map<string, Entry>
  readonly tagged: Map<string, Set<Entry>>
  /** Counts the calls of `clear`. */
  epoch: number

  /** How many transactions are open. */
  depth: number
  /** What to deliver when the outermost one ends. */
  readonly outbox: (() => void)[]
  /** Signal writes go to the outbox too, because a framework is rendering. */
  muted?: boolean | undefined

  /** When a key was first used. Making a store must not read the clock: Next.js prerenders that. */
  firstUsedAt?: number
  /** The entry used last. */
  newest?: Entry
  /** How many entries have a value or an error. */
  occupied: number
  /** How many entries were made or emptied since the last pruning. */
  litter: number
  /** No entry is old enough to evict before this time. */
  sweepAt: number
  /** The work of the last sweep that later activity has yet to pay for. */
  sweepDebt: number

  readonly listeners: Map<string, Set<SubscribeListener>>
  readonly taps: Set<Tap>
  /** Stands on the target for all subscribers, so Node's warning at eleven listeners never shows. */
  readonly relay: (event: Event) => void
  /** The injected items cache, or else the one that `caches` made, if it has been called. */
  items?: Cache<ItemsCacheItem>

  /** The cells made or left unwatched since the last microtask. */
  readonly idleCells: KeyCell[]
  finalizer?: FinalizationRegistry<Entry>
  /** The cells whose `isExpired` is watched, each with the time at which it is to flip. */
  readonly timed: Map<KeyCell, number>
  expiryTimer?: Timer
  expiryTimerAt: number
  tabClock?: TabClock

  /** For add-ons: decides when, or whether, a new request calls its fetcher. */
  beforeFetch?: ((request: Request, proceed: () => void) => void) | undefined
  /** For add-ons: the state that a key has in the server's HTML, asked on the server and while hydrating. */
  serverState?: ((key: string, suspends: boolean) => State | undefined) | undefined
  /** For add-ons that keep values outside the cache: hears the selector of each forget and invalidate. */
  onSelect?:
    | ((event: 'forgotten' | 'invalidated', selector: Selector | undefined) => void)
    | undefined
  /** For add-ons: called when a key's cell gets its first watcher or loses its last. */
  onWatch?: ((key: string) => void) | undefined
  /** For add-ons: when `invalidate`, `forget` or `clear` last cast doubt on earlier answers. */
  doubtedAt?: number
  /** For add-ons: sees each state before it is committed, and may revise it and its new value. */
  revise?: ((entry: Entry, next: State) => State) | undefined
  /** For add-ons: called by `clear`, which waits for what they return. */
  readonly cleaners: Set<() => unknown>
}

/** The property of an instance that holds its store. */
export const STORE: unique symbol = /* @__PURE__ */ Symbol.for('cellquery.store')

/** Makes an empty store with the default settings. */
export function createStore(): Store {
  const store: Store = {
    settings: {
      fetcher: (key, additional) => defaultFetcher(fetch)(key, additional),
      expiration: () => 2000,
      stale: true,
      structuralSharing: true,
      gcTime: 300_000,
      maxEntries: Infinity,
    },
    entries: new Map(),
    tagged: new Map(),
    epoch: 0,
    depth: 0,
    outbox: [],
    occupied: 0,
    litter: 0,
    sweepAt: 0,
    sweepDebt: 0,
    listeners: new Map(),
    taps: new Set(),
    relay: (event) => relay(store, event),
    idleCells: [],
    timed: new Map(),
    expiryTimerAt: Infinity,
    cleaners: new Set(),
  }
  return (store.older = store.newer = store)
}

/** The store behind an instance. */
export function storeOf(query: Query): Store {
  return (query as { [STORE]?: Store } | undefined)?.[STORE] ?? invalid('query', query)
}

/**
 * The entry of a key, made if need be. An entry with no state and no cell may be pruned when a
 * transaction ends, so keep the key or the cell across one, not the entry.
 */
export function entryOf(store: Store, key: string): Entry {
  let entry = store.entries.get(key)
  if (!entry) {
    entry = new Entry(store, key)
    store.entries.set(key, entry)
    store.litter++
  }
  return entry
}
