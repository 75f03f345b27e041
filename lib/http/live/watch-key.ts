import type { Store } from '../../core/cells/store.js'

const callbacksByStore = /* @__PURE__ */ new WeakMap<Store, Map<string, Set<() => void>>>()

/** Calls `callback` when a key gets its first watcher or loses its last. Returns how to stop. */
export function watchKey(store: Store, key: string, callback: () => void): () => void {
  const byKey = callbacksByStore.get(store) ?? new Map<string, Set<() => void>>()
  callbacksByStore.set(store, byKey)
  store.onWatch ??= (changed) => byKey.get(changed)?.forEach((each) => each())
  const callbacks = byKey.get(key) ?? new Set()
  byKey.set(key, callbacks.add(callback))
  return () => {
    if (callbacks.delete(callback) && callbacks.size === 0) byKey.delete(key)
  }
}
