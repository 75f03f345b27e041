import { guard } from '../support/util.js'
import { invalid } from '../support/validate.js'
import { commit } from './commit.js'
import { Entry } from './entry.js'
import { NEVER, pendingAfter, type Box, type Data, type Hints, type Mutation } from './state.js'
import { addTags, retag } from './tags.js'
import { touch } from './usage.js'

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
  state.request?.outcome.tags?.forEach((option) => addTags(entry, option))
}

/** Commits a state that has no value. An items cache may hold one that the state never had. */
export function commitRemoval(entry: Entry, failure?: Box): void {
  commit(entry, { ...entry.state, data: undefined, failure })
  entry.adopting = undefined
  guard(() => entry.store.items?.delete(entry.key))
}
