import { mirrorItem } from '../features/caches.js'
import { commit } from '../cells/commit.js'
import type { Entry } from '../cells/entry.js'
import { emit } from '../features/events.js'
import { touch } from '../features/eviction.js'
import type { HydrateOptions } from '../options.js'
import { supersede } from '../requests/request.js'
import { select, isExplicit } from './selectors.js'
import { NEVER, pendingAfter, type Data, type Hints, type Mutation } from '../cells/state.js'
import { entryOf, type Store } from '../cells/store.js'
import { post } from '../features/tabs.js'
import { addTags, retag, tagsFor } from './tags.js'
import { transact } from '../cells/transaction.js'
import { isThenable } from '../support/util.js'
import { checkOptions, invalid } from '../support/validate.js'

let lastSerial = 0

/** A confirmed value, fresh for `freshFor` milliseconds from now, or else `until` a set time. */
export function createData(value: unknown, freshFor: number, hints?: Hints, until?: number): Data {
  if (typeof freshFor !== 'number' || Number.isNaN(freshFor)) invalid('expiration', freshFor)
  const updatedAt = Date.now()
  const expiresAt = Math.max(-NEVER, Math.min(until ?? updatedAt + freshFor, NEVER))
  const data: Data = { value, expiresAt, updatedAt, serial: ++lastSerial, promise: undefined }
  if (hints) data.hints = hints
  return data
}

/** Marks `data` as an edit of `old`, so that a list of pages does not take it for a new answer. */
export function markAsEdit(data: Data, old: Data | undefined): void {
  if (!old) return
  data.readAt = old.readAt ?? old.updatedAt
  data.serial = old.serial ?? 0
}

/**
 * Stores a confirmed value. With `endRequest`, also takes off the request in flight. The `settled`
 * mutation goes in the same commit, so that later updaters never run on a value without its change.
 */
export function save(
  entry: Entry,
  data: Data,
  tags: readonly string[] | undefined,
  endRequest: boolean,
  settled?: Mutation,
): void {
  const { state } = entry
  if (tags) retag(entry, tags)
  touch(entry, data.updatedAt)
  // Spelled out, as a spread is several times slower.
  commit(entry, {
    data,
    guess: state.guess,
    failure: undefined,
    request: endRequest ? undefined : state.request,
    mutations: pendingAfter(state, settled),
  })
  mirrorItem(entry, data)
  state.request?.outcome.tags?.forEach((option) => addTags(entry, option))
  entry.demand?.addTags()
}

/**
 * Stores a value that is newer than any request in flight:
 *
 *     request   |---------------x  aborted; its callers get the written value
 *     write                     |
 */
export function overwrite(entry: Entry, data: Data, tags: readonly string[] | undefined): void {
  const { request } = entry.state
  save(entry, data, tags, true)
  supersede(request, data.value)
}

/** Stores what a caller wrote, and announces it. If an option throws, nothing has changed. */
export function write(
  entry: Entry,
  event: 'mutated' | 'hydrated',
  value: unknown,
  options: HydrateOptions | undefined,
  settled?: Mutation,
): Data {
  const { store, key } = entry
  const freshFor = options?.expiration ? options.expiration(value) : 0
  const data = createData(value, freshFor, entry.state.data?.hints)
  if (event === 'mutated') markAsEdit(data, entry.state.data)
  const tags = tagsFor(value, options?.tags ?? (entry.tags ? undefined : store.settings.tags))
  const { request } = entry.state
  save(entry, data, tags, true, settled)
  emit(store, key, event, value)
  post(store, key, event, value)
  supersede(request, value)
  return data
}

/** The `hydrate` method. */
export function hydrate(
  store: Store,
  keys: string | readonly string[],
  item: unknown,
  options?: HydrateOptions,
): void {
  if (!isExplicit(keys)) invalid('keys', keys)
  if (isThenable(item)) invalid('item', item)
  checkOptions(options)
  transact(store, () => {
    for (const key of select(store, keys)) write(entryOf(store, key), 'hydrated', item, options)
  })
}

export { tagsFor }
