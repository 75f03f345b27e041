import { untracked } from '@preact/signals-core'
import { commit } from '../cells/commit.js'
import type { Entry } from '../cells/entry.js'
import { abort } from '../writes/remove.js'
import { controllerOf, isLive } from '../requests/request.js'
import { share } from '../support/structural-sharing.js'
import { promiseOf, type Data, type Request } from '../cells/state.js'
import { entryOf, type Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { guard, noop } from '../support/util.js'
import { invalid } from '../support/validate.js'

/** What a cache must offer. A `Map` does. */
export interface Cache<T> {
  readonly get: (key: string) => T | undefined
  readonly set: (key: string, value: T) => unknown
  readonly delete: (key: string) => unknown
  readonly keys: () => Iterable<string>
}

/** A value in the items cache. */
export interface ItemsCacheItem<T = unknown> {
  readonly item: Promise<T>
  readonly expiresAt: Date
}

/** A request in the resolvers cache. */
export interface ResolversCacheItem<T = unknown> {
  readonly item: Promise<T>
  readonly controller: AbortController
}

/** The two caches of an instance. */
export interface Caches {
  readonly items: Cache<ItemsCacheItem>
  readonly resolvers: Cache<ResolversCacheItem>
}

/** `'items'` holds values; `'resolvers'` holds requests in flight. */
export type CacheType = 'items' | 'resolvers'

function cachedItem({ items }: Store, key: string): ItemsCacheItem | undefined {
  return items && untracked(() => items.get(key))
}

/** The confirmed value for a read. Where there is an items cache, it has the last word. */
export function lookup(entry: Entry): Data | undefined {
  const { store, key, state } = entry
  if (!store.items) return state.data

  const cached = cachedItem(store, key)
  entry.adopting = undefined
  if (!cached) {
    if (state.data && !entry.watchedCell) adopt(entry, undefined)
    return undefined
  }

  const expiresAt = +cached.expiresAt
  if (state.data && state.data.promise === cached.item) {
    if (!Object.is(state.data.expiresAt, expiresAt)) adopt(entry, { ...state.data, expiresAt })
    return entry.state.data
  }

  const found: Data = {
    value: undefined,
    expiresAt,
    updatedAt: Date.now(),
    promise: Promise.resolve(cached.item),
    foreign: true,
  }
  entry.adopting = found
  found.promise!.then((value) => {
    const { adopting, state: now } = entry
    if (!adopting || adopting.promise !== found.promise) return
    entry.adopting = undefined
    // A cache that deserialises gives a new promise, and an equal value, on every read.
    const same = now.data && Object.is(share(now.data.value, value), now.data.value)
    adopt(entry, { ...adopting, value: same ? now.data!.value : value, foreign: false })
  }, noop)
  return found
}

/** Takes over what the items cache says, without writing it back. */
export function adopt(entry: Entry, data: Data | undefined): void {
  transact(entry.store, () => commit(entry, { ...entry.state, data }))
}

/** Writes a value, or its removal, through to the items cache if there is one. */
export function mirrorItem(entry: Entry, data: Data | undefined): void {
  const { items } = entry.store
  if (!items) return
  entry.adopting = undefined
  guard(() =>
    data
      ? items.set(entry.key, { item: promiseOf(data), expiresAt: new Date(data.expiresAt) })
      : items.delete(entry.key),
  )
}

/** Writes the request in flight, or its end, through to the resolvers cache if there is one. */
export function mirrorRequest({ store, key }: Entry, request: Request | undefined): void {
  const resolvers = store.settings.resolversCache
  if (!resolvers) return
  guard(() => {
    if (!request) return resolvers.delete(key)
    const controller = controllerOf(request)
    // Whoever finds the controller in the cache may abort it.
    controller.signal.addEventListener('abort', () => {
      if (isLive(request)) abort(store, key, controller.signal.reason)
    })
    return resolvers.set(key, { item: request.outcome.promise, controller })
  })
}

/** The entry of a key if it may have a value. Looking for an unknown key leaves nothing behind. */
export function findEntry(store: Store, key: string): Entry | undefined {
  return store.entries.get(key) ?? (cachedItem(store, key) && entryOf(store, key))
}

/** The keys that have a value, or a request in flight. */
export function keysOf(store: Store, type: CacheType = 'items'): string[] {
  if (type !== 'items' && type !== 'resolvers') invalid('type', type)
  const cache = type === 'items' ? store.items : store.settings.resolversCache
  if (cache) return [...cache.keys()]
  return [...store.entries.values()]
    .filter(({ state }) => (type === 'items' ? state.data : state.request))
    .map(({ key }) => key)
}
