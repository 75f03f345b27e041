import { callEach } from '../../core/support/util.js'

/** Something that wants to know when the user or the network comes back. */
export interface PageListener {
  wake(reconnected: boolean): void
}

const listeners = /* @__PURE__ */ new Set<PageListener>()

/** Whether the page is out of sight. Never so outside a browser. */
export function isHidden(): boolean {
  return globalThis.document?.visibilityState === 'hidden'
}

function onPageEvent({ type }: Event): void {
  const reconnected = type === 'online'
  if (reconnected || !isHidden()) callEach(listeners, (listener) => listener.wake(reconnected))
}

function toggle(method: 'addEventListener' | 'removeEventListener'): void {
  window[method]('focus', onPageEvent)
  window[method]('online', onPageEvent)
  globalThis.document?.[method]('visibilitychange', onPageEvent)
}

/** Starts telling `listener`. The page has one set of event listeners, and none when unused. */
export function watchPage(listener: PageListener): void {
  if (!globalThis.window?.addEventListener) return
  if (listeners.add(listener).size === 1) toggle('addEventListener')
}

/** Stops telling `listener`. */
export function unwatchPage(listener: PageListener): void {
  if (listeners.delete(listener) && listeners.size === 0) toggle('removeEventListener')
}
