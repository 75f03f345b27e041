import type { Entry } from '../cells/entry.js'
import { promiseOf, type Outcome } from '../cells/state.js'
import { entryOf, findEntry, lookup, type Store } from '../cells/store.js'
import { addTags } from '../cells/tags.js'
import { transact } from '../cells/transaction.js'
import { touch } from '../cells/usage.js'
import type { Options } from '../options.js'
import { abortable, abortReason } from '../support/abort.js'
import { noop, quietly } from '../support/util.js'
import { start } from './fetch.js'
import { detach, stop } from './request.js'
import { revalidate } from './revalidate.js'

/** The `query` method. `given` is the part of `options` that retries keep. */
export function read(
  store: Store,
  key: string,
  options?: Options,
  given = options,
): Promise<unknown> {
  const signal = options?.signal
  if (signal?.aborted) return quietly(Promise.reject(abortReason(signal)))
  const entry = entryOf(store, key)
  const before = entry.request
  const promise = readEntry(entry, options, options?.fresh ?? store.settings.fresh)
  const request = entry.request
  if (request && request !== before) request.given = given
  if (request?.outcome.promise !== promise) {
    return signal ? quietly(abortable(promise, signal)) : promise
  }
  if (!signal && !request.isOutdated) return promise

  const { outcome } = request
  const own = waitFor(entry, outcome, signal)
  if (!request.isOutdated) return own
  // Whoever comes after an invalidation must not get an answer from before it.
  const onward = (): unknown =>
    outcome.next ? waitFor(entry, join(outcome.next, options), signal) : own
  return quietly(own.then(onward, onward))
}

/** Waits for an outcome that the caller has joined. The last one to abort ends the request. */
function waitFor(
  entry: Entry,
  outcome: Outcome,
  signal: AbortSignal | undefined,
): Promise<unknown> {
  const leave = (): void => {
    if (--outcome.callers > 0 || entry.consumers || entry.request?.outcome !== outcome) return
    transact(entry.store, () => stop(detach(entry), signal!.reason))
  }
  return quietly(abortable(outcome.promise, signal, leave))
}

/** Counts a caller. `options` are those of one that found a request in flight, for their tags. */
function join(outcome: Outcome, options: Options | undefined): Outcome {
  if (options?.tags) (outcome.tags ??= new Set()).add(options.tags)
  outcome.callers++
  return outcome
}

/** Serves the cached value if it will do, and otherwise waits for a request. */
export function readEntry(
  entry: Entry,
  options: Options | undefined,
  fresh: boolean | undefined,
): Promise<unknown> {
  const { store } = entry
  const now = Date.now()
  touch(entry, now)
  const data = fresh ? undefined : lookup(entry)
  addTags(entry, options?.tags)
  if (data && now < data.expiresAt) {
    if (now >= store.sweepAt || store.occupied > store.settings.maxEntries) transact(store, noop)
    return promiseOf(data)
  }
  const stale = options?.stale ?? store.settings.stale
  if (data && stale) {
    void revalidate(entry, options)
    return promiseOf(data)
  }
  const { request } = entry
  const outcome = join(
    request && !fresh ? request.outcome : start(entry, options),
    request && options,
  )
  if (!stale) outcome.strict = true
  return outcome.promise
}

/** The entry of a key that may have a value, without fetching. Counts as a use. */
function visit(store: Store, key: string): Entry | undefined {
  const entry = findEntry(store, key)
  if (entry) touch(entry)
  return entry
}

/** The `peek` method. */
export function peek(store: Store, key: string): unknown {
  const entry = visit(store, key)
  const data = entry && lookup(entry)
  return (entry?.state.guess ?? (data && entry.state.data))?.value
}

/** The `snapshot` method. */
export function snapshot(store: Store, key: string): Promise<unknown> {
  const entry = visit(store, key)
  const data = entry && lookup(entry)
  const guess = entry?.state.guess
  return data && !guess ? promiseOf(data) : Promise.resolve(guess?.value)
}

/** The `expiration` method. */
export function expiration(store: Store, key: string): Date | undefined {
  const entry = findEntry(store, key)
  const data = entry && lookup(entry)
  return data && new Date(data.expiresAt)
}
