import type { Connection } from './connection.js'

/** Ties a connection to the page and the network, until the result is called. */
export function followPage(connection: Connection): () => void {
  const listeners = Object.entries({
    // A page in the back/forward cache keeps its connections, and HTTP/1.1 allows a site only six.
    pagehide: () => connection.suspend(),
    pageshow: (event: Event) => (event as PageTransitionEvent).persisted && connection.reconnect(),
    // A connection from before a change of network may look open, yet never deliver again.
    online: () => connection.reconnect(),
  })
  for (const [type, listener] of listeners) globalThis.addEventListener?.(type, listener)
  return () => {
    for (const [type, listener] of listeners) globalThis.removeEventListener?.(type, listener)
  }
}
