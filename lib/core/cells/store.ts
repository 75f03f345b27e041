import { untracked } from '@preact/signals-core'
import type { GlobalListener, SubscribeListener } from '../features/events.js'
import type { Cache, ItemsCacheItem } from '../features/injected-caches.js'
import type { TabClock } from '../features/tab-clock.js'
import type { Configuration, ExpirationOptionFunction, FetcherFunction } from '../options.js'
import type { Query } from '../query.js'
import type { Timer } from '../support/util.js'
import { invalid } from '../support/validate.js'
import type { KeyCell } from './cell.js'
import { relay } from './emit.js'
import { Entry, type Link } from './entry.js'
import type { HookSets } from './hooks.js'
import type { Data } from './state.js'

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
  /** When `invalidate`, `forget` or `clear` last made earlier answers unreliable. */
  discardedAt?: number
  readonly hooks: HookSets
  /** The last error of a key that `onError` was given. */
  lastFailure?: unknown
  /** The call whose edits are being stored. All are made from the values as they were before it. */
  confirming?: object | undefined

  /** How many transactions are open. */
  depth: number
  /** What to deliver when the outermost one ends. */
  readonly deliveries: (() => void)[]
  /** Signal writes go to the queue of deliveries too, because a framework is rendering. */
  isDeferring?: boolean | undefined

  /** When a key was first used. Making a store must not read the clock: Next.js prerenders that. */
  firstUsedAt?: number
  /** The entry used last. */
  newest?: Entry
  /** How many entries have a value or an error. */
  occupied: number
  /** How many entries were made or emptied since the last pruning. */
  emptyEntries: number
  /** No entry is old enough to evict before this time. */
  sweepAt: number
  /** The work of the last sweep that later activity has yet to pay for. */
  sweepDebt: number

  readonly listeners: Map<string, Set<SubscribeListener>>
  readonly globalListeners: Set<GlobalListener>
  /** Stands on the target for all subscribers, so Node's warning at eleven listeners never shows. */
  readonly relay: (event: Event) => void
  /** The injected items cache, or else the one that `caches` made, if it has been called. */
  items?: Cache<ItemsCacheItem>
  /** Set along with `items`: reads a key's value from it. */
  readItem?: (entry: Entry) => Data | undefined

  /** The cells made or left unwatched since the last microtask. */
  readonly idleCells: KeyCell[]
  finalizer?: FinalizationRegistry<Entry>
  /** The cells whose `isExpired` is watched, each with the time at which it is to flip. */
  readonly timed: Map<KeyCell, number>
  expiryTimer?: Timer
  expiryTimerAt: number
  tabClock?: TabClock
}

/** The property of an instance that holds its store. */
export const STORE: unique symbol = /* @__PURE__ */ Symbol.for('cellquery.store')

/** Makes an empty store with the default settings. */
export function createStore(fetcher: FetcherFunction): Store {
  const store: Store = {
    settings: {
      fetcher,
      expiration: () => 2000,
      stale: true,
      structuralSharing: true,
      gcTime: 300_000,
      maxEntries: Infinity,
    },
    entries: new Map(),
    tagged: new Map(),
    epoch: 0,
    hooks: {},
    depth: 0,
    deliveries: [],
    occupied: 0,
    emptyEntries: 0,
    sweepAt: 0,
    sweepDebt: 0,
    listeners: new Map(),
    globalListeners: new Set(),
    relay: (event) => relay(store, event),
    idleCells: [],
    timed: new Map(),
    expiryTimerAt: Infinity,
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
    store.emptyEntries++
  }
  return entry
}

/** The entry of a key if it may have a value. Looking for an unknown key leaves nothing behind. */
export function findEntry(store: Store, key: string): Entry | undefined {
  const { entries, items } = store
  return entries.get(key) ?? (items && untracked(() => items.get(key)) && entryOf(store, key))
}

/** The confirmed value for a read. Where there is an items cache, it has the last word. */
export function lookup(entry: Entry): Data | undefined {
  const { readItem } = entry.store
  return readItem ? readItem(entry) : entry.state.data
}
