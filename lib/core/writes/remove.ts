import { abortReason } from '../support/abort.js'
import { findEntry, lookup, mirrorItem } from '../features/caches.js'
import { commit } from '../cells/commit.js'
import type { Entry } from '../cells/entry.js'
import { emit, tell } from '../features/events.js'
import { detach, stop } from '../requests/request.js'
import { doubt, isExplicit, select, type Selector } from './selectors.js'
import { EMPTY } from '../cells/state.js'
import type { Store } from '../cells/store.js'
import { post } from '../features/tabs.js'
import { retag } from './tags.js'
import { transact } from '../cells/transaction.js'
import { guard, noop, rejectQuietly } from '../support/util.js'

/** The `abort` method. */
export function abort(store: Store, selector?: Selector, reason?: unknown): void {
  transact(store, () => {
    for (const key of select(store, selector)) {
      const entry = store.entries.get(key)
      if (!entry) continue
      entry.postponed = undefined
      stop(detach(entry), reason)
    }
  })
}

/** The `forget` method. */
export function forget(store: Store, selector?: Selector): Promise<void> {
  const unwrapping: Promise<void>[] = []
  transact(store, () => {
    for (const key of doubt(store, 'forgotten', selector)) {
      const entry = findEntry(store, key)
      const data = entry && lookup(entry)
      const announce = (value?: unknown): void => emit(store, key, 'forgotten', value)
      if (data || isExplicit(selector)) {
        post(store, key, 'forgotten', data?.value)
        if (!data?.foreign) announce(data?.value)
        else {
          const old = data.promise!.catch(noop)
          unwrapping.push(old.then((value) => transact(store, () => announce(value))))
        }
      }
      if (entry) erase(entry)
    }
  })
  return unwrapping.length > 0 ? Promise.all(unwrapping).then(noop) : Promise.resolve()
}

/** Drops one key's value and error in this tab. What is pending goes on. */
export function erase(entry: Entry): void {
  commit(entry, { ...entry.state, data: undefined, failure: undefined })
  mirrorItem(entry, undefined)
  if (!entry.state.request) retag(entry, undefined)
  entry.demand?.emptied(false)
}

/** Clears this tab. Resolves when the add-ons have cleared what they keep. */
export function wipe(store: Store): Promise<void> {
  const cleaning: unknown[] = []
  transact(store, () => {
    store.epoch++
    store.doubtedAt = Date.now()
    // All state goes before any user code runs, so that none of it sees a half-cleared cache.
    const before = [...store.entries.values()].map((entry) => [entry, entry.state] as const)
    for (const [entry] of before) {
      // A new record even where the key was empty, since consumers may show an earlier value.
      commit(entry, { ...EMPTY })
      retag(entry, undefined)
      entry.postponed = entry.adopting = undefined
    }
    for (const key of Array.from(store.items?.keys() ?? [])) guard(() => store.items!.delete(key))
    for (const cleaner of store.cleaners) guard(() => cleaning.push(cleaner()))

    for (const [{ key }, { data, request, mutations }] of before) {
      if (data) emit(store, key, 'forgotten', data.value)
      stop(request)
      for (const mutation of mutations) {
        if (!mutation.started) rejectQuietly(mutation, abortReason())
      }
    }
    tell(store, '', 'cleared')
    for (const [entry] of before) entry.demand?.emptied(true)
  })
  return Promise.all(cleaning).then(noop)
}
