import { gateRequests } from '../core/hooks.js'
import { detach, isLive, supersede } from '../core/requests/request.js'
import { isExpired, type Request } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { transact } from '../core/cells/transaction.js'
import { isRehydrated } from './receiver.js'
import { hashKey, type LoadParcel } from './script.js'

/**
 * Makes a first load wait while the server is loading the same key for this page. React renders a
 * boundary in the browser if its parent updates before the HTML arrives, and that would fetch again.
 */
export class ServerLoads {
  private readonly store: Store
  private readonly ungate: () => void
  /** The requests that wait for each load, by the hash of its key. */
  private readonly waiting = new Map<number, Map<Request, () => void>>()

  constructor(store: Store) {
    this.store = store
    // First, or the server's value could come while storage holds the request, which would then fetch.
    this.ungate = gateRequests(store, 'first', (request, proceed) => {
      const held = this.mayWait(request) && this.waiting.get(hashKey(request.entry.key))
      if (held) held.set(request, proceed)
      else proceed()
    })
  }

  /** Takes in news from the server. */
  hear([kind, hash]: LoadParcel): void {
    if (kind === 'ended') this.release(hash)
    else if (!this.waiting.has(hash)) this.waiting.set(hash, new Map())
  }

  /** Nothing more will come. */
  end(): void {
    this.ungate()
    transact(this.store, () => this.waiting.forEach((_, hash) => this.release(hash)))
  }

  private mayWait({ entry, options }: Request): boolean {
    return this.waiting.size > 0 && !this.store.epoch && !entry.state.data && !options?.fresh
  }

  private release(hash: number): void {
    const held = this.waiting.get(hash)
    this.waiting.delete(hash)
    for (const [request, proceed] of held ?? []) {
      if (!isLive(request)) continue
      const { data } = request.entry.state
      // Any other value came from storage or another tab meanwhile, and counts only if it is fresh.
      const usable = data && (isRehydrated(data) ? !data.invalidated : !isExpired(data))
      if (usable) supersede(detach(request.entry), data.value)
      else proceed()
    }
  }
}
