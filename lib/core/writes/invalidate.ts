import { findEntry, lookup, mirrorItem } from '../features/caches.js'
import { commit } from '../cells/commit.js'
import { emit } from '../features/events.js'
import { revalidate } from '../requests/request.js'
import { doubt, type Selector } from './selectors.js'
import type { Store } from '../cells/store.js'
import { post } from '../features/tabs.js'
import { transact } from '../cells/transaction.js'
import { noop } from '../support/util.js'

/** The `invalidate` method. */
export function invalidate(store: Store, selector?: Selector): Promise<void> {
  const refetches: unknown[] = transact(store, () =>
    doubt(store, 'invalidated', selector).map((key) => {
      post(store, key, 'invalidated')
      return expire(store, key)
    }),
  )
  return Promise.allSettled(refetches).then(noop)
}

/** Invalidates one key in this tab. Returns the refetch to wait for, if any. */
export function expire(store: Store, key: string): Promise<unknown> | undefined {
  store.doubtedAt = Date.now()
  emit(store, key, 'invalidated')
  const entry = findEntry(store, key)
  if (!entry) return undefined

  const found = lookup(entry)
  if (found) {
    const data = { ...found, expiresAt: Math.min(found.expiresAt, Date.now()), invalidated: true }
    store.sweepAt = Math.min(store.sweepAt, data.expiresAt + store.settings.gcTime)
    mirrorItem(entry, data)
    if (data.foreign) lookup(entry)
    else commit(entry, { ...entry.state, data })
  }

  if (entry.demand) return entry.demand.refresh(true)
  // Its answer may predate whatever made the caller invalidate.
  const { request } = entry.state
  return request && revalidate(entry, request.options, true)
}
