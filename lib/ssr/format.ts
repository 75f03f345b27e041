import { refuse } from '../core/support/refuse.js'
import { isThenable } from '../core/support/util.js'
import { isString, isStrings } from '../core/support/validate.js'

/** One key's confirmed value. Its times are on the server's clock. */
export interface DehydratedEntry {
  readonly key: string
  readonly value: unknown
  readonly updatedAt: number
  readonly expiresAt: number
  readonly tags?: readonly string[]
  /** Expired by `invalidate`, so a component refetches it even straight after hydrating. */
  readonly invalidated?: boolean
  /** The value must stay out of storage. */
  readonly noStore?: boolean
}

/** A request that was in flight. */
export interface DehydratedRequest {
  /** The key itself comes with its value, once `filter` has seen both. */
  readonly keyHash: number
  /** Gives a state with that one entry, or with none if the request failed or was filtered out. */
  readonly promise: PromiseLike<DehydratedState>
}

/** The values of an instance at one moment, as plain data. A wire format: see docs/reference/formats.md. */
export interface DehydratedState {
  readonly version: 1
  /** The server's clock at that moment, which turns the entries' times into durations. */
  readonly time: number
  readonly entries: readonly DehydratedEntry[]
  /** Present if `dehydrate` was given `pending: true` and a request was in flight. */
  readonly pending?: readonly DehydratedRequest[]
}

/** The FNV-1a hash that names a key while it loads, when `filter` cannot yet say whether it may be sent. */
export function hashKey(key: string): number {
  let hash = 0x811c9dc5
  for (let index = 0; index < key.length; index++) {
    hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193)
  }
  return hash >>> 0
}

function isEntry(entry: unknown): boolean {
  const { key, updatedAt, expiresAt, tags = [] } = Object(entry) as Record<string, unknown>
  return isString(key) && [updatedAt, expiresAt].every(Number.isFinite) && isStrings(tags)
}

function isRequest(request: unknown): boolean {
  const { keyHash, promise } = Object(request) as Record<string, unknown>
  return Number.isFinite(keyHash) && isThenable(promise)
}

/** Whether this has the version, time and entries of a state that we can read. */
export function isState(state: unknown): state is DehydratedState {
  const { version, time, entries } = Object(state) as Record<string, unknown>
  return version === 1 && Number.isFinite(time) && Array.isArray(entries) && entries.every(isEntry)
}

/** Throws unless `state` is well formed and of our version. */
export function checkState(state: unknown): asserts state is DehydratedState {
  if (isString(state)) refuse('state', 'an object; deserialize(text) makes one from text')
  const { version, pending = [] } = Object(state) as Record<string, unknown>
  if (typeof version === 'number' && version !== 1) {
    refuse('state', `one of format version 1 (got version ${version})`)
  }
  if (!isState(state)) refuse('state', 'the object that dehydrate() or deserialize() returns')
  if (!Array.isArray(pending) || !pending.every(isRequest)) {
    refuse('state', 'one whose promises are intact; JSON loses them, so leave out pending: true')
  }
}
