import type { Entry } from '../core/cells/entry.js'
import { isExpired, type Data, type Request } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { transact } from '../core/cells/transaction.js'
import { gateRequests } from '../core/hooks.js'
import { detach, isLive, supersede } from '../core/requests/request.js'
import { hashKey } from './format.js'
import { isRehydrated } from './receiver.js'

/** A request that has not called its fetcher, in the hope that the server's value will answer it. */
interface Waiter {
  readonly request: Request
  /** The value that the request is meant to replace. */
  readonly before: Data | undefined
  readonly proceed: () => void
}

/** Makes a request wait, instead of fetching, while a server is loading the same key for us. */
export class ServerLoads {
  private readonly store: Store
  private readonly mayWait: (entry: Entry) => boolean
  /** The waiters for each load, by the hash of its key. */
  private readonly loads = new Map<number, Waiter[]>()
  private removeGate: (() => void) | undefined

  /** `mayWait` says whether the server's value would do for a key. */
  constructor(store: Store, mayWait: (entry: Entry) => boolean) {
    this.store = store
    this.mayWait = mayWait
    // `clear` ends the waiting requests, and later ones must not get the last user's data.
    store.cleaners.add(() => this.endAll())
  }

  /** The server has begun to load a key. */
  begin(keyHash: number): void {
    if (!this.loads.has(keyHash)) this.loads.set(keyHash, [])
    // This gate goes first. Otherwise the server's value could arrive while storage is holding the
    // request, which would then go on to fetch.
    this.removeGate ??= gateRequests(this.store, 'first', (request, proceed) => {
      const { entry, options } = request
      const waiters = !options?.fresh && this.mayWait(entry) && this.loads.get(hashKey(entry.key))
      if (waiters) waiters.push({ request, before: entry.state.data, proceed })
      else proceed()
    })
  }

  /** A load is over, and its value, if any, is in the cache. Call it inside a transaction. */
  end(keyHash: number): void {
    const waiters = this.loads.get(keyHash)
    this.loads.delete(keyHash)
    if (this.loads.size === 0) {
      this.removeGate?.()
      this.removeGate = undefined
    }
    waiters?.forEach(answerOrFetch)
  }

  /** No more values will come. */
  endAll(): void {
    transact(this.store, () => this.loads.forEach((_, keyHash) => this.end(keyHash)))
  }
}

function answerOrFetch({ request, before, proceed }: Waiter): void {
  if (!isLive(request)) return
  const { data } = request.entry.state
  // A value that came from storage or another tab meanwhile counts too, but only if it is fresh.
  const usable =
    data && data !== before && (isRehydrated(data) ? !data.invalidated : !isExpired(data))
  if (usable) supersede(detach(request.entry), data.value)
  else proceed()
}
