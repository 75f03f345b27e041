import { untracked } from '@preact/signals-core'
import { lookup } from '../core/features/caches.js'
import type { Entry } from '../core/cells/entry.js'
import type { Query } from '../core/query.js'
import { storeOf } from '../core/cells/store.js'
import { isFunction } from '../core/support/util.js'
import { checkOptions } from '../core/support/validate.js'
import type { DehydratedEntry, DehydratedState } from './format.js'

/** The options of `dehydrate`. */
export interface DehydrateOptions {
  /** Whether a key goes to the browser. By default all do. */
  readonly filter?: ((key: string, value: unknown) => boolean) | undefined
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

/** The confirmed values of an instance, with their expiry and tags, for `rehydrate`. */
export function dehydrate(query: Query, options?: DehydrateOptions): DehydratedState {
  const store = storeOf(query)
  checkOptions(options, { filter: isFunction })
  const entries = [...store.entries.values()].flatMap(
    (entry) => dehydrateEntry(entry, options?.filter) ?? [],
  )
  return { version: 1, time: Date.now(), entries }
}
