import { untracked } from '@preact/signals-core'
import { confirmedData, inspect, knownKeys, type RequestHandle } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { guard, isFunction } from '../core/support/util.js'
import { checkOptions, isBoolean } from '../core/support/validate.js'
import {
  hashKey,
  type DehydratedEntry,
  type DehydratedRequest,
  type DehydratedState,
} from './format.js'

/** The options of `dehydrate`. */
export interface DehydrateOptions {
  /** Whether a key goes to the browser. By default all do. */
  readonly filter?: ((key: string, value: unknown) => boolean) | undefined
  /** Also carry the requests in flight, as promises, which Server Components can stream. Default `false`. */
  readonly pending?: boolean | undefined
}

/** A key's confirmed value in the wire format, if it has one and `filter` lets it through. */
export function dehydrateEntry(
  query: Query,
  key: string,
  filter: DehydrateOptions['filter'],
): DehydratedEntry | undefined {
  if (!confirmedData(query, key)) return undefined
  // What an injected cache holds is not in the state until its promise has been unwrapped.
  const { state, tags } = inspect(query, key)
  const { data } = state
  if (!data) return undefined
  const { value, updatedAt, expiresAt } = data
  if (filter && !untracked(() => filter(key, value))) return undefined
  return {
    key,
    value,
    updatedAt,
    expiresAt,
    ...(tags?.length ? { tags: [...tags] } : undefined),
    ...(data.invalidated && { invalidated: true }),
    ...(data.hints?.noStore && { noStore: true }),
  }
}

/** A request in flight. Its promise never rejects, so the server's error stays on the server. */
function dehydrateRequest(
  query: Query,
  { key, promise: outcome, startedAt }: RequestHandle,
  filter: DehydrateOptions['filter'],
): DehydratedRequest {
  const answer = (succeeded: boolean): DehydratedState => {
    const entries: DehydratedEntry[] = []
    guard(() => {
      const sent = succeeded && dehydrateEntry(query, key, filter)
      // Dated from the request's start, so that a slow answer cannot undo what was written meanwhile.
      if (sent) entries.push({ ...sent, updatedAt: startedAt })
    })
    return { version: 1, time: Date.now(), entries }
  }
  const promise = outcome.then(
    () => answer(true),
    () => answer(false),
  )
  return { keyHash: hashKey(key), promise }
}

/** The confirmed values of an instance, with their expiry and tags, for `rehydrate`. */
export function dehydrate(query: Query, options?: DehydrateOptions): DehydratedState {
  const keys = knownKeys(query)
  checkOptions(options, { filter: isFunction, pending: isBoolean })
  const entries = keys.flatMap((key) => dehydrateEntry(query, key, options?.filter) ?? [])
  const requests = options?.pending ? keys.flatMap((key) => inspect(query, key).request ?? []) : []
  const pending = requests.map((request) => dehydrateRequest(query, request, options?.filter))
  return { version: 1, time: Date.now(), entries, ...(pending.length > 0 && { pending }) }
}
