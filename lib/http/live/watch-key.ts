import { addHooks } from '../../core/cells/hooks.js'
import type { Store } from '../../core/cells/store.js'
import { subscribe } from '../../core/features/events.js'
import { hearSelectors } from '../../core/hooks.js'
import { guard, soon } from '../../core/support/util.js'
import { matcherOf } from '../../core/writes/selectors.js'

const callbacksByStore = /* @__PURE__ */ new WeakMap<Store, Map<string, Set<() => void>>>()

/** Calls `callback` when a key gets its first watcher or loses its last. Returns how to stop. */
export function watchKey(store: Store, key: string, callback: () => void): () => void {
  const byKey = callbacksByStore.get(store) ?? new Map<string, Set<() => void>>()
  if (!callbacksByStore.has(store)) {
    callbacksByStore.set(store, byKey)
    addHooks(store, { watched: (changed) => byKey.get(changed)?.forEach((each) => each()) })
  }
  const callbacks = byKey.get(key) ?? new Set()
  byKey.set(key, callbacks.add(callback))
  return () => {
    if (callbacks.delete(callback) && callbacks.size === 0) byKey.delete(key)
  }
}

/** Calls `callback` once, a microtask after invalidations that cover a key. Returns how to stop. */
export function onInvalidate(store: Store, key: string, callback: () => void): () => void {
  let isDue = false
  const schedule = (): void => {
    isDue = true
    soon(() => {
      if (!isDue) return
      isDue = false
      callback()
    })
  }
  const unsubscribe = subscribe(store, key, 'invalidated', schedule)
  // A key that has no value yet gets that event only if the selector spells it out.
  const stopHearing = hearSelectors(store, (event, selector) => {
    if (event !== 'invalidated' || store.entries.get(key)?.state.data) return
    guard(() => matcherOf(selector)(key) && schedule())
  })
  return () => {
    isDue = false
    unsubscribe()
    stopHearing()
  }
}
