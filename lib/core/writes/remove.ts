import { commit } from '../cells/commit.js'
import { announce, emit, emitGlobally } from '../cells/emit.js'
import type { Entry } from '../cells/entry.js'
import { commitRemoval } from '../cells/save.js'
import { EMPTY } from '../cells/state.js'
import { findEntry, lookup, type Store } from '../cells/store.js'
import { retag } from '../cells/tags.js'
import { transact } from '../cells/transaction.js'
import { detach, stop } from '../requests/request.js'
import { abortReason } from '../support/abort.js'
import { guard, noop, rejectQuietly } from '../support/util.js'
import { isExplicit } from '../support/validate.js'
import { select, selectToDiscard, type Selector } from './selectors.js'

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
    for (const key of selectToDiscard(store, 'forgotten', selector)) {
      const entry = findEntry(store, key)
      const data = entry && lookup(entry)
      if (data?.isWrapped) {
        // Listeners are given the old value, so they must wait until it is unwrapped. Hooks must not.
        store.hooks.changed?.forEach((hook) => hook(store, key, 'forgotten'))
        const tellOf = (value: unknown): void =>
          transact(store, () => emit(store, key, 'forgotten', value))
        unwrapping.push(data.promise!.catch(noop).then(tellOf))
      } else if (data || isExplicit(selector)) announce(store, key, 'forgotten', data?.value)
      if (entry) forgetLocally(entry)
    }
  })
  return unwrapping.length > 0 ? Promise.all(unwrapping).then(noop) : Promise.resolve()
}

/** Drops one key's value and error in this tab. What is pending goes on. */
export function forgetLocally(entry: Entry): void {
  commitRemoval(entry)
  if (!entry.state.request) retag(entry, undefined)
  entry.consumers?.emptied(false)
}

/** The `clear` method. */
export function clear(store: Store): Promise<void> {
  store.hooks.changed?.forEach((hook) => hook(store, '', 'cleared'))
  return clearLocally(store)
}

/** Clears this tab. Resolves when the add-ons have cleared what they keep. */
export function clearLocally(store: Store): Promise<void> {
  const cleaning: unknown[] = []
  transact(store, () => {
    store.epoch++
    store.discardedAt = Date.now()
    // All state goes before any user code runs, so that none of it sees a half-cleared cache.
    const before = [...store.entries.values()].map((entry) => [entry, entry.state] as const)
    for (const [entry] of before) {
      // A new record even where the key was empty, since consumers may show an earlier value.
      commit(entry, { ...EMPTY })
      retag(entry, undefined)
      entry.postponed = entry.adopting = undefined
    }
    for (const key of Array.from(store.items?.keys() ?? [])) guard(() => store.items!.delete(key))
    for (const hook of store.hooks.cleared ?? []) guard(() => cleaning.push(hook()))

    for (const [{ key }, { data, request, mutations }] of before) {
      if (data) emit(store, key, 'forgotten', data.value)
      stop(request)
      for (const mutation of mutations) {
        if (!mutation.started) rejectQuietly(mutation, abortReason())
      }
    }
    emitGlobally(store, '', 'cleared')
    for (const [entry] of before) entry.consumers?.emptied(true)
  })
  return Promise.all(cleaning).then(noop)
}
