// The one door for add-ons. Besides this file they import only the public API and the store-free
// utilities of `support/`. Each operation takes the public instance, and is a function of its own so
// that a bundle has only those it uses. None counts as a read of a key, and none tells other tabs.
import type { ReadonlySignal } from '@preact/signals-core'
import { commit } from './cells/commit.js'
import { emit } from './cells/emit.js'
import { addHooks } from './cells/hooks.js'
import { createData, markAsEdit, save } from './cells/save.js'
import { EMPTY, isExpired, type Data, type State } from './cells/state.js'
import { entryOf, findEntry, lookup, storeOf } from './cells/store.js'
import { tagsFor } from './cells/tags.js'
import { transact } from './cells/transaction.js'
import { touch } from './cells/usage.js'
import { createQuery } from './create-query.js'
import { mutationCallsOf, type MutationCall } from './definitions/mutation-calls.js'
import { mutationHandleOf, type MutationHandle } from './definitions/mutation-handle.js'
import { subscribeAll, type GlobalListener } from './features/events.js'
import { clockTime, lastStamp, recordStamp } from './features/tab-clock.js'
import type { Configuration, Options } from './options.js'
import type { Query } from './query.js'
import { requestsBySignal } from './requests/request.js'
import { RequestHandle } from './requests/request-handle.js'
import { revalidate } from './requests/revalidate.js'
import type { Pattern } from './support/change-log.js'
import { share } from './support/structural-sharing.js'
import { isExplicit } from './support/validate.js'
import { expire } from './writes/invalidate.js'
import { matcherOf } from './writes/selectors.js'
import { overwrite } from './writes/write.js'

export { NEVER, type Data, type Hints } from './cells/state.js'
export type { Box } from './cells/state.js'
export type { AnyMutation } from './definitions/define-mutation.js'
export type { MutationCall } from './definitions/mutation-calls.js'
export type { OutboxEntry, OutboxState } from './definitions/mutation-handle.js'
export type { MutationHandle, RequestHandle }

/** A confirmed value with its tags. */
export interface Snapshot {
  readonly data: Data
  readonly tags: readonly string[] | undefined
}

/** The value that a server rendered a key with, or that it had none. */
export type ServerState = Pick<State, 'data'>

/** What an add-on can hear of. */
export interface Listeners {
  /** Every event, as `subscribeAll` gives them: when the change is over. */
  readonly event?: GlobalListener
  /** A `forget` or `invalidate` by pattern is about to be applied. Keys that are spelled out get events. */
  readonly pattern?: (pattern: Pattern, change: 'forgotten' | 'invalidated') => void
  /** A request has begun, and waits for `proceed`. Call that even after detaching. */
  readonly beforeFetch?: (request: RequestHandle, proceed: () => void) => void
  /** A key has got its first watcher, or lost its last. */
  readonly watched?: (key: string) => void
  /** `clear` has emptied the cache, and waits for what this returns. */
  readonly cleared?: () => unknown
  /** The outbox waits for what this returns: until stored values are restored, and changes stored. */
  readonly flush?: () => unknown
  /** What the server's HTML shows of a key, if that is settled. It replaces any earlier such listener. */
  readonly serverState?: (key: string, suspends: boolean) => ServerState | undefined
}

/** What there is to know of a key. */
export interface KeyInfo {
  /** The confirmed value, the optimistic one and the error. */
  readonly state: Pick<State, 'data' | 'guess' | 'failure'>
  readonly tags: readonly string[] | undefined
  readonly request: RequestHandle | undefined
  readonly isMutating: boolean
  /** Something is subscribed to its cell. */
  readonly isWatched: boolean
  /** It has a consumer that fetches, such as a mounted hook. */
  readonly isActive: boolean
}

/** What there is to know of an instance. */
export interface InstanceInfo {
  readonly settings: Configuration
  /** How often `clear` has been called. */
  readonly clears: number
  /** When `invalidate`, `forget` or `clear` last made earlier answers unreliable. */
  readonly discardedAt: number | undefined
  readonly hasServerState: boolean
}

// Attaching

/** Throws the usual `TypeError` unless this is an instance. */
export function checkQuery(query: Query): void {
  storeOf(query)
}

/** Adds listeners, after those of other add-ons or else `first`, until the result is called. */
export function attach(query: Query, listeners: Listeners, first?: boolean): () => void {
  const store = storeOf(query)
  const { event, pattern, beforeFetch, serverState, ...unchanged } = listeners
  const hooks: Parameters<typeof addHooks>[1] = unchanged
  if (pattern) {
    hooks.selected = (change, selector = { prefix: '' }) => {
      if (isExplicit(selector)) return
      const { tags, prefix, where } = selector as Partial<Pattern> & { where?: unknown }
      // A prefix that `where` narrows is not the whole test.
      pattern({ matches: matcherOf(selector), tags, prefix: where ? undefined : prefix }, change)
    }
  }
  if (beforeFetch) {
    hooks.beforeFetch = (request, proceed) => beforeFetch(new RequestHandle(request), proceed)
  }
  if (serverState) {
    store.hooks.serverState?.clear()
    hooks.serverState = (key, suspends) => {
      const shown = serverState(key, suspends)
      return shown && { ...EMPTY, data: shown.data }
    }
  }
  const removeHooks = addHooks(store, hooks, first)
  const unsubscribe = event && subscribeAll(store, event)
  return () => {
    removeHooks()
    unsubscribe?.()
  }
}

/** A `WeakMap` key that lasts as long as the instance or, with `key`, until the cache drops that key. */
export function identityOf(query: Query, key?: string): object {
  const store = storeOf(query)
  return key === undefined ? store : entryOf(store, key)
}

/** The request that a fetcher was given this signal for. */
export function requestOf(signal: AbortSignal | undefined): RequestHandle | undefined {
  const request = signal && requestsBySignal.get(signal)
  return request && new RequestHandle(request)
}

/** The calls of defined mutations, for an add-on that sends them, and the outbox, for one that shows it. */
export function mutationsOf(query: Query): MutationHandle {
  return mutationHandleOf(storeOf(query))
}

// Reading

/** The keys that the instance keeps track of. Some may be empty. */
export function knownKeys(query: Query): string[] {
  return [...storeOf(query).entries.keys()]
}

/** The keys of the injected items cache, if there is one. */
export function injectedKeys(query: Query): Iterable<string> | undefined {
  return storeOf(query).items?.keys()
}

/** A key as it is now. This leaves no trace, and so does not ask an injected cache. */
export function inspect(query: Query, key: string): KeyInfo {
  const entry = storeOf(query).entries.get(key)
  const state = entry?.state ?? EMPTY
  return {
    state,
    tags: entry?.tags,
    request: state.request && new RequestHandle(state.request),
    isMutating: state.mutations.length > 0,
    isWatched: !!entry?.watchedCell,
    isActive: !!entry?.consumers,
  }
}

/** An instance as it is now. */
export function inspectInstance(query: Query): InstanceInfo {
  const { settings, epoch, discardedAt, hooks } = storeOf(query)
  return { settings, clears: epoch, discardedAt, hasServerState: !!hooks.serverState?.size }
}

/** The confirmed value that a read would find. An injected cache is asked, and has the last word. */
export function confirmedData(query: Query, key: string): Data | undefined {
  const entry = findEntry(storeOf(query), key)
  return entry && lookup(entry)
}

/** The pending calls of mutations, oldest first, and a signal that changes whenever they do. */
export function inspectCalls(query: Query): {
  readonly pending: ReadonlySet<MutationCall>
  readonly version: ReadonlySignal<number>
} {
  return mutationCallsOf(storeOf(query))
}

/** A defined key's name as the key spells it, and the key without its format's version. */
export function splitDefinedKey(key: string): { name: string; text: string } | undefined {
  const name = key.endsWith(')') && /^v1:([\w$./-]+|"(?:[^"\\]|\\.)*")\(/.exec(key)?.[1]
  return name ? { name, text: key.slice('v1:'.length) } : undefined
}

/** Whether somebody wants a value for this key, or else one fits without evicting another. */
export function hasRoomFor(query: Query, key: string): boolean {
  const { entries, occupied, settings } = storeOf(query)
  const entry = entries.get(key)
  const isWanted = entry?.request ?? entry?.watchedCell ?? settings.itemsCache
  return !!isWanted || occupied < settings.maxEntries
}

// Writing. The three that store a value emit `hydrated`, and must be called inside `query.batch`.

/**
 * Gives an empty key a value from the past. Its error stays, and its request goes on. But a `waiting`
 * one, which has not called its fetcher, is answered as if the value had been cached all along.
 */
export function restore(
  query: Query,
  key: string,
  { data, tags }: Snapshot,
  waiting: RequestHandle | undefined,
): void {
  const entry = entryOf(storeOf(query), key)
  const { request, failure } = entry.state
  const expired = isExpired(data)
  // The tags of a request in flight are newer than the snapshot's.
  const newTags = request && entry.tags ? undefined : tags
  emit(entry.store, key, 'hydrated', data.value)

  const isUsable = !expired || (waiting?.option('stale') && !request?.outcome.strict)
  if (request && waiting?.isLive && isUsable) {
    overwrite(entry, data, newTags)
    if (expired) void revalidate(entry, request.options)
  } else {
    save(entry, data, newTags, false)
    // Saving clears the error, but an old value does not show that the server works again.
    if (failure) commit(entry, { ...entry.state, failure })
  }
  // Eviction counts from now, however old the value is.
  touch(entry)
}

/**
 * Stores an answer that was fetched elsewhere. It ends the request in flight, unless `keepRequest`.
 * With `refetch`, the key's consumers then ask for a newer one.
 */
export function receive(
  query: Query,
  key: string,
  { data, tags }: Snapshot,
  { keepRequest, refetch }: { keepRequest: boolean; refetch: boolean },
): void {
  const entry = entryOf(storeOf(query), key)
  if (keepRequest) save(entry, data, tags, false)
  else overwrite(entry, data, tags)
  emit(entry.store, key, 'hydrated', data.value)
  if (refetch) void entry.consumers?.refresh()
}

/** Changes a value as of now, and ends the request in flight. Without `expiration`, the expiry stays. */
export function edit(
  query: Query,
  key: string,
  next: unknown,
  options: Pick<Options, 'expiration' | 'tags' | 'structuralSharing'> & { noStore: boolean },
): void {
  const store = storeOf(query)
  const { settings, tabClock } = store
  const entry = entryOf(store, key)
  const old = entry.state.data
  const { expiration, noStore, structuralSharing = settings.structuralSharing } = options
  const value = old && structuralSharing ? share(old.value, next) : next
  const hints = noStore ? { ...old?.hints, noStore } : old?.hints
  const data = expiration
    ? createData(value, expiration(value), hints)
    : { ...createData(value, 0, hints, old?.expiresAt), invalidated: !!old?.invalidated }
  markAsEdit(data, old)
  const tags = tagsFor(value, options.tags ?? (entry.tags ? undefined : settings.tags))
  if (tabClock) {
    // Counts as a write, so that another tab's answer to an earlier request does not undo it.
    const time = Math.max(clockTime(), lastStamp(tabClock, key).time) + 2
    recordStamp(tabClock, key, { time, tab: tabClock.tab })
  }
  emit(store, key, 'hydrated', value)
  overwrite(entry, data, tags)
}

/** Invalidates one key. Returns the refetch, if there is one. */
export function invalidateHere(query: Query, key: string): Promise<unknown> | undefined {
  const store = storeOf(query)
  return transact(store, () => expire(store, key))
}

/** Gives a setting its default again, which `configure` cannot do. */
export function resetSetting(query: Query, name: keyof Configuration): void {
  const store = storeOf(query)
  store.settings = { ...store.settings, [name]: storeOf(createQuery()).settings[name] }
}
