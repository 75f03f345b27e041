import { unwatchEnvironment, watchEnvironment } from '../../core/support/environment.js'
import type { Connection } from './connection.js'

/** Ties a connection to the page and the network, until the result is called. */
export function followPage(connection: Connection): () => void {
  // A page in the back/forward cache keeps its connections, and HTTP/1.1 allows a site only six.
  const onHide = (): void => connection.suspend()
  const onShow = (): void => connection.resume()
  // A connection from before a change of network may look open, yet never deliver again.
  const network = { wake: (reconnected: boolean) => reconnected && connection.reconnect() }

  globalThis.window?.addEventListener?.('pagehide', onHide)
  globalThis.window?.addEventListener?.('pageshow', onShow)
  watchEnvironment(network)
  return () => {
    globalThis.window?.removeEventListener?.('pagehide', onHide)
    globalThis.window?.removeEventListener?.('pageshow', onShow)
    unwatchEnvironment(network)
  }
}
