import { attach, type Data, type RequestHandle } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { hashKey } from './format.js'
import { isRehydrated } from './receiver.js'

/** A request that has not called its fetcher, in the hope that the server's value will answer it. */
interface Waiter {
  readonly request: RequestHandle
  /** The value that the request is meant to replace. */
  readonly before: Data | undefined
  readonly proceed: () => void
}

/** Makes a request wait, instead of fetching, while a server is loading the same key for us. */
export class ServerLoads {
  private readonly query: Query
  private readonly mayWait: (cached: Data | undefined) => boolean
  /** The waiters for each load, by the hash of its key. */
  private readonly loads = new Map<number, Waiter[]>()
  private detach: (() => void) | undefined

  /** `mayWait` says whether the server's value would do for a key that has this one. */
  constructor(query: Query, mayWait: (cached: Data | undefined) => boolean) {
    this.query = query
    this.mayWait = mayWait
    // `clear` ends the waiting requests, and later ones must not get the last user's data.
    attach(query, { cleared: () => this.endAll() })
  }

  /** The server has begun to load a key. */
  begin(keyHash: number): void {
    if (!this.loads.has(keyHash)) this.loads.set(keyHash, [])
    // This listener goes first. Otherwise the server's value could arrive while storage is holding
    // the request, which would then go on to fetch.
    this.detach ??= attach(this.query, { beforeFetch: this.waitOrProceed }, true)
  }

  /** A load is over, and its value, if any, is in the cache. Call it inside a batch. */
  end(keyHash: number): void {
    const waiters = this.loads.get(keyHash)
    this.loads.delete(keyHash)
    if (this.loads.size === 0) {
      this.detach?.()
      this.detach = undefined
    }
    waiters?.forEach(answerOrFetch)
  }

  /** No more values will come. */
  endAll(): void {
    this.query.batch(() => this.loads.forEach((_, keyHash) => this.end(keyHash)))
  }

  private readonly waitOrProceed = (request: RequestHandle, proceed: () => void): void => {
    const { key, options, cached } = request
    const waiters = !options?.fresh && this.mayWait(cached) && this.loads.get(hashKey(key))
    if (waiters) waiters.push({ request, before: cached, proceed })
    else proceed()
  }
}

function answerOrFetch({ request, before, proceed }: Waiter): void {
  if (!request.isLive) return
  const data = request.cached
  // A value that came from storage or another tab meanwhile counts too, but only if it is fresh.
  const usable =
    data &&
    data !== before &&
    (isRehydrated(data) ? !data.invalidated : data.expiresAt > Date.now())
  if (usable) request.answer(data.value)
  else proceed()
}
