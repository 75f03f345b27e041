import { batch, untracked } from '@preact/signals-core'
import { guard, noop, soon } from '../support/util.js'
import type { Box } from './state.js'
import type { Store } from './store.js'

/**
 * Runs `action` as one change: effects flush once after it, and its events follow them.
 * What `action` throws reaches the caller; what an effect or a listener throws is reported.
 */
export function transact<T>(store: Store, action: () => T): T {
  let result!: T
  let thrown: Box | undefined
  store.depth++
  untracked(() => {
    guard(batch, () => {
      try {
        result = action()
      } catch (error) {
        thrown = { value: error }
      }
    })
    if (store.depth === 1 && !store.isDeferring) {
      for (const hook of store.hooks.settled!) guard(hook, store)
      // A listener's own writes join the end of the queue of deliveries, so all hear events in one order.
      if (store.deliveries.length > 0) {
        for (const deliver of store.deliveries) guard(deliver)
        store.deliveries.length = 0
      }
    }
  })
  store.depth--
  if (thrown) throw thrown.value
  return result
}

/** Runs `action` now, but tells nobody until a microtask later. For use while rendering. */
export function deferNotifications<T>(store: Store, action: () => T): T {
  const { isDeferring } = store
  store.isDeferring = true
  try {
    return action()
  } finally {
    store.isDeferring = isDeferring
    if (store.deliveries.length > 0) soon(() => transact(store, noop))
  }
}
