import { untracked } from '@preact/signals-core'
import type { Entry } from '../core/cells/entry.js'
import type { Request } from '../core/cells/state.js'
import { lookup, storeOf } from '../core/cells/store.js'
import type { Query } from '../core/query.js'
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
  entry: Entry | undefined,
  filter: DehydrateOptions['filter'],
): DehydratedEntry | undefined {
  const data = entry && lookup(entry) && entry.state.data
  if (!data) return undefined
  const { key, tags } = entry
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
  { entry, outcome, startedAt }: Request,
  filter: DehydrateOptions['filter'],
): DehydratedRequest {
  const answer = (succeeded: boolean): DehydratedState => {
    const entries: DehydratedEntry[] = []
    guard(() => {
      const sent = succeeded && dehydrateEntry(entry, filter)
      // Dated from the request's start, so that a slow answer cannot undo what was written meanwhile.
      if (sent) entries.push({ ...sent, updatedAt: startedAt })
    })
    return { version: 1, time: Date.now(), entries }
  }
  const promise = outcome.promise.then(
    () => answer(true),
    () => answer(false),
  )
  return { keyHash: hashKey(entry.key), promise }
}

/** The confirmed values of an instance, with their expiry and tags, for `rehydrate`. */
export function dehydrate(query: Query, options?: DehydrateOptions): DehydratedState {
  const store = storeOf(query)
  checkOptions(options, { filter: isFunction, pending: isBoolean })
  const all = [...store.entries.values()]
  const entries = all.flatMap((entry) => dehydrateEntry(entry, options?.filter) ?? [])
  const requests = options?.pending ? all.flatMap((entry) => entry.state.request ?? []) : []
  const pending = requests.map((request) => dehydrateRequest(request, options?.filter))
  return { version: 1, time: Date.now(), entries, ...(pending.length > 0 && { pending }) }
}
