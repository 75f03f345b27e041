import { refuse } from '../core/support/refuse.js'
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

/** The values of an instance at one moment, as plain data. A wire format: see docs/ssr.md. */
export interface DehydratedState {
  readonly version: 1
  /** The server's clock at that moment, which turns the entries' times into durations. */
  readonly time: number
  readonly entries: readonly DehydratedEntry[]
}

function isEntry(entry: unknown): boolean {
  const { key, updatedAt, expiresAt, tags = [] } = Object(entry) as Record<string, unknown>
  return isString(key) && [updatedAt, expiresAt].every(Number.isFinite) && isStrings(tags)
}

/** Throws unless `state` is well formed and of our version. */
export function checkState(state: unknown): asserts state is DehydratedState {
  if (isString(state)) refuse('state', 'an object; deserialize(text) makes one from text')
  const { version, time, entries } = Object(state) as Record<string, unknown>
  if (typeof version === 'number' && version !== 1) {
    refuse('state', `one of format version 1 (got version ${version})`)
  }
  if (version !== 1 || !Number.isFinite(time) || !Array.isArray(entries) || !entries.every(isEntry))
    refuse('state', 'the object that dehydrate() or deserialize() returns')
}
