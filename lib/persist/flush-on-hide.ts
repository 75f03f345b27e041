import type { Writer } from './writer.js'

/** Flushes when the page may be about to end, until the returned function is called. */
export function flushOnHide(writer: Writer): () => void {
  const listener = ({ type }: Event): void => {
    if (type === 'pagehide' || type === 'pageshow') writer.leaving = type === 'pagehide'
    if (writer.leaving || type === 'freeze' || globalThis.document?.visibilityState === 'hidden') {
      void writer.flush()
    }
  }
  // A phone may end a hidden page with no further event. React Native's window has no listeners.
  const toggle = (method: 'addEventListener' | 'removeEventListener'): void => {
    for (const type of ['visibilitychange', 'freeze'])
      globalThis.document?.[method]?.(type, listener)
    for (const type of ['pagehide', 'pageshow']) globalThis.window?.[method]?.(type, listener)
  }
  toggle('addEventListener')
  return () => toggle('removeEventListener')
}
