import { attach, identityOf, inspect } from '../../core/extension.js'
import type { Query } from '../../core/index.js'
import { guard, soon } from '../../core/support/util.js'

const callbacksByInstance = /* @__PURE__ */ new WeakMap<object, Map<string, Set<() => void>>>()

/** Calls `callback` when a key gets its first watcher or loses its last. Returns how to stop. */
export function watchKey(query: Query, key: string, callback: () => void): () => void {
  const instance = identityOf(query)
  const byKey = callbacksByInstance.get(instance) ?? new Map<string, Set<() => void>>()
  if (!callbacksByInstance.has(instance)) {
    callbacksByInstance.set(instance, byKey)
    attach(query, { watched: (changed) => byKey.get(changed)?.forEach((each) => each()) })
  }
  const callbacks = byKey.get(key) ?? new Set()
  byKey.set(key, callbacks.add(callback))
  return () => {
    if (callbacks.delete(callback) && callbacks.size === 0) byKey.delete(key)
  }
}

/** Calls `callback` once, a microtask after invalidations that cover a key. Returns how to stop. */
export function onInvalidate(query: Query, key: string, callback: () => void): () => void {
  let isDue = false
  const schedule = (): void => {
    isDue = true
    soon(() => {
      if (!isDue) return
      isDue = false
      callback()
    })
  }
  const unsubscribe = query.subscribe(key, 'invalidated', schedule)
  // A key that has no value yet gets that event only if the selector spells it out.
  const detach = attach(query, {
    pattern({ matches }, change) {
      if (change !== 'invalidated' || inspect(query, key).state.data) return
      guard(() => matches(key) && schedule())
    },
  })
  return () => {
    isDue = false
    unsubscribe()
    detach()
  }
}
