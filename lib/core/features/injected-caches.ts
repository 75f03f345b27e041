import { untracked } from '@preact/signals-core'
import { commit } from '../cells/commit.js'
import type { Entry } from '../cells/entry.js'
import { addHooks } from '../cells/hooks.js'
import { itemOf, type Data, type Request, type State } from '../cells/state.js'
import type { Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import type { Configuration } from '../options.js'
import { controllerOf, isLive } from '../requests/request.js'
import { share } from '../support/structural-sharing.js'
import { guard, noop } from '../support/util.js'
import { invalid } from '../support/validate.js'
import { abort } from '../writes/remove.js'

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

/** The confirmed value of a key, by the items cache. The key's state follows. */
function readItem(entry: Entry): Data | undefined {
  const { store, key, state } = entry
  const cached = untracked(() => store.items!.get(key))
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
    isWrapped: true,
  }
  entry.adopting = found
  found.promise!.then((value) => {
    const { adopting, state: now } = entry
    if (!adopting || adopting.promise !== found.promise) return
    entry.adopting = undefined
    // A cache that deserialises gives a new promise, and an equal value, on every read.
    const same = now.data && Object.is(share(now.data.value, value), now.data.value)
    adopt(entry, { ...adopting, value: same ? now.data!.value : value, isWrapped: false })
  }, noop)
  return found
}

/** The values that came from an items cache, and need not go back to it. */
const adopted = /* @__PURE__ */ new WeakSet<Data>()

/** Takes over what the items cache says. */
function adopt(entry: Entry, data: Data | undefined): void {
  if (data) adopted.add(data)
  transact(entry.store, () => commit(entry, { ...entry.state, data }))
}

/** Keeps both caches in step with each commit. */
function writeThrough(entry: Entry, previous: State): void {
  const { data, request } = entry.state
  if (data && data !== previous.data && !adopted.has(data)) mirrorItem(entry, data)
  if (request !== previous.request) mirrorRequest(entry, request)
}

/** Writes a value through to the items cache if there is one. */
function mirrorItem(entry: Entry, data: Data): void {
  const { items } = entry.store
  if (!items) return
  entry.adopting = undefined
  guard(() => items.set(entry.key, itemOf(data)))
}

/** Writes the request in flight, or its end, through to the resolvers cache if there is one. */
function mirrorRequest({ store, key }: Entry, request: Request | undefined): void {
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

/** The keys that have a value, or a request in flight. */
export function keysOf(store: Store, type: CacheType = 'items'): string[] {
  if (type !== 'items' && type !== 'resolvers') invalid('type', type)
  const cache = type === 'items' ? store.items : store.settings.resolversCache
  if (cache) return [...cache.keys()]
  return [...store.entries.values()]
    .filter(({ state }) => (type === 'items' ? state.data : state.request))
    .map(({ key }) => key)
}

/** Brings the cells in line with caches that `configure` has just put in place of `old` ones. */
export function connectCaches(store: Store, old: Configuration): void {
  const { itemsCache, resolversCache } = store.settings
  if (itemsCache || resolversCache) addHooks(store, { committed: writeThrough })
  if (itemsCache && itemsCache !== store.items) {
    store.items = itemsCache
    store.readItem = readItem
    for (const entry of store.entries.values()) {
      const data = readItem(entry)
      if (!data || data.isWrapped) adopt(entry, undefined)
    }
  }
  if (resolversCache === old.resolversCache) return
  for (const entry of store.entries.values()) {
    if (!entry.request) continue
    old.resolversCache?.delete(entry.key)
    mirrorRequest(entry, entry.request)
  }
}

/** Makes an items cache of what is cached now. Unlike an injected one, it leaves eviction on. */
export function exposeItems(store: Store): Cache<ItemsCacheItem> {
  store.items = new Map()
  store.readItem = readItem
  for (const entry of store.entries.values()) {
    const { data } = entry.state
    if (data) mirrorItem(entry, data)
  }
  return store.items
}
