import { commit } from '../cells/commit.js'
import { announce, emit } from '../cells/emit.js'
import { itemOf } from '../cells/state.js'
import { findEntry, lookup, type Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { revalidate } from '../requests/revalidate.js'
import { guard, noop } from '../support/util.js'
import { selectToDiscard, type Selector } from './selectors.js'

/** The `invalidate` method. */
export function invalidate(store: Store, selector?: Selector): Promise<void> {
  const refetches: unknown[] = transact(store, () =>
    selectToDiscard(store, 'invalidated', selector).map((key) => expire(store, key, announce)),
  )
  return Promise.allSettled(refetches).then(noop)
}

/** Invalidates one key, by default in this tab alone. Returns the refetch to wait for, if any. */
export function expire(store: Store, key: string, tellOf = emit): Promise<unknown> | undefined {
  store.discardedAt = Date.now()
  tellOf(store, key, 'invalidated')
  const entry = findEntry(store, key)
  if (!entry) return undefined

  const found = lookup(entry)
  if (found) {
    const data = { ...found, expiresAt: Math.min(found.expiresAt, Date.now()), invalidated: true }
    store.sweepAt = Math.min(store.sweepAt, data.expiresAt + store.settings.gcTime)
    if (data.isWrapped) {
      guard(() => store.items!.set(key, itemOf(data)))
      lookup(entry)
    } else commit(entry, { ...entry.state, data })
  }

  if (entry.consumers) return entry.consumers.refresh(true)
  // Its answer may predate whatever made the caller invalidate.
  const { request } = entry.state
  return request && revalidate(entry, request.options, true)
}
