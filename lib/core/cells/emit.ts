import { untracked } from '@preact/signals-core'
import type { GlobalListener, QueryEvent } from '../features/events.js'
import type { FailureSource } from '../options.js'
import { callEach } from '../support/util.js'
import type { Store } from './store.js'

/** Edge runtimes have no `CustomEvent`, and React Native may have no `Event` either. */
export function createEvent(type: string, detail: unknown = null): CustomEvent {
  if (globalThis.CustomEvent) return new CustomEvent(type, { detail })
  return Object.assign(globalThis.Event ? new Event(type) : { type }, { detail }) as CustomEvent
}

/** Queues an event for the end of the transaction. One that nobody would hear is never made. */
export function emit(store: Store, key: string, event: QueryEvent, detail?: unknown): void {
  if (store.settings.events || store.listeners.size > 0) {
    // Who listens is looked up on delivery: a `mutating` listener may go on to await `mutated`.
    store.deliveries.push(() => {
      const name = `${event}:${key}`
      const { events } = store.settings
      if (events) events.dispatchEvent(createEvent(name, detail))
      else if (store.listeners.has(name)) store.relay(createEvent(name, detail))
    })
  }
  emitGlobally(store, key, event, detail)
}

/** Queues an event for the `subscribeAll` listeners alone. */
export function emitGlobally(
  store: Store,
  key: string,
  event: Parameters<GlobalListener>[1],
  detail?: unknown,
): void {
  const { globalListeners } = store
  if (globalListeners.size > 0)
    store.deliveries.push(() =>
      callEach(globalListeners, (listener) => listener(key, event, detail)),
    )
}

/** Hands an event to the subscribers. */
export function relay(store: Store, event: Event): void {
  untracked(() =>
    callEach(store.listeners.get(event.type), (listener) => listener(event as CustomEvent)),
  )
}

/** Tells of a change that this instance has made itself: first the hooks, so other tabs, then the listeners. */
export function announce(
  store: Store,
  key: string,
  event: QueryEvent,
  detail?: unknown,
  startedAt?: number,
): void {
  store.hooks.changed?.forEach((hook) => hook(store, key, event, detail, startedAt))
  emit(store, key, event, detail)
}

/** Queues a final failure for the instance's `onError`. */
export function reportFailure(store: Store, error: unknown, source: FailureSource): void {
  const { onError } = store.settings
  if (!onError || (error as Error | undefined)?.name === 'AbortError') return
  store.lastFailure = error
  store.deliveries.push(() => onError(error, source))
}
