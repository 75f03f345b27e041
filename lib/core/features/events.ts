import { untracked } from '@preact/signals-core'
import { createEvent } from '../cells/emit.js'
import type { Store } from '../cells/store.js'
import { guard, isFunction } from '../support/util.js'
import { invalid, isString } from '../support/validate.js'

/** What can happen to a key. */
export type QueryEvent =
  | 'refetching'
  | 'resolved'
  | 'mutating'
  | 'mutated'
  | 'hydrated'
  | 'forgotten'
  | 'invalidated'
  | 'aborted'
  | 'error'

/** Receives a `CustomEvent` named `<event>:<key>`. */
export type SubscribeListener<T = unknown> = (event: CustomEvent<T>) => unknown

/** Ends a subscription. */
export type Unsubscriber = () => void

/** Hears every event of an instance. */
export type GlobalListener = (
  key: string,
  event: QueryEvent | 'evicted' | 'cleared',
  detail: unknown,
) => void

/** Moves the subscriptions from one target to the next. */
export function retarget(store: Store, from: EventTarget | undefined, to: EventTarget): void {
  for (const name of store.listeners.keys()) {
    from?.removeEventListener(name, store.relay)
    to.addEventListener(name, store.relay)
  }
}

/** Listens for every event. The listener is wrapped, so that each subscription of it is its own. */
export function subscribeAll({ globalListeners }: Store, listener: GlobalListener): Unsubscriber {
  if (!isFunction(listener)) invalid('listener', listener)
  const own: GlobalListener = (...args) => listener(...args)
  globalListeners.add(own)
  return () => globalListeners.delete(own)
}

/** Listens for one event of one key. */
export function subscribe(
  store: Store,
  key: string,
  event: QueryEvent,
  listener: SubscribeListener,
): Unsubscriber {
  if (!isString(event)) invalid('event', event)
  if (!isFunction(listener)) invalid('listener', listener)
  const name = `${event}:${key}`
  const request = event === 'refetching' && store.entries.get(key)?.state.request
  // It is told of that request below, so it must not hear the event that is still queued.
  let deaf = request && store.deliveries.length > 0
  if (deaf) store.deliveries.push(() => (deaf = false))

  const listeners = store.listeners.get(name) ?? new Set()
  const own: SubscribeListener = (message) => deaf || listener(message)
  store.listeners.set(name, listeners.add(own))
  store.settings.events?.addEventListener(name, store.relay)

  if (request) {
    const message = createEvent(name, request.outcome.promise)
    guard(() => untracked(() => listener(message)))
  }

  return () => {
    if (!listeners.delete(own) || listeners.size > 0) return
    store.listeners.delete(name)
    store.settings.events?.removeEventListener(name, store.relay)
  }
}
