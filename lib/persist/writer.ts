import { defer, type Timer } from '../core/support/util.js'
import type { Catalog } from './catalog.js'
import { Lanes } from './lanes.js'
import type { Policy } from './options.js'
import { encode, isTooOld, type Snapshot } from './record.js'
import type { Shelf } from './storage.js'

/** How long the first change waits for others to go with it. */
const COALESCE_TIME = 250

/** Least time between two looks for records that have grown too old. */
const PRUNE_INTERVAL = 60_000

/** Brings storage in line with the cache. */
export class Writer {
  /** The page is going away, and no timer can be counted on. */
  leaving = false
  private readonly policy: Policy
  private readonly shelf: Shelf
  private readonly catalog: Catalog
  private readonly lanes: Lanes
  /** The latest value of each key that has changed. */
  private readonly pending = new Map<string, Snapshot>()
  private timer: Timer | undefined
  private prunedAt = Date.now()
  /** Wipes still listing the records. Writes wait for them, or they might be on the list. */
  private readonly listings = new Set<Promise<void>>()
  private readonly onDue = (): void => void this.flush()

  constructor(policy: Policy, shelf: Shelf, catalog: Catalog) {
    this.policy = policy
    this.shelf = shelf
    this.catalog = catalog
    this.lanes = new Lanes(shelf)
  }

  /** Whether a key's record is behind. */
  isBehind(key: string): boolean {
    return this.pending.has(key) || this.lanes.has(key)
  }

  /** Stores a value soon. If it must stay out of storage, its older record goes. */
  write(key: string, snapshot: Snapshot): void {
    this.pending.set(key, snapshot)
    this.catalog.set(key, snapshot)
    if (this.leaving) void this.flush()
    else if (!this.timer) this.startTimer()
  }

  /** Removes a record without delay: to lose a write costs a fetch, but a lost removal shows. */
  remove(key: string): void {
    this.pending.delete(key)
    this.catalog.delete(key)
    this.lanes.put(key, undefined)
  }

  /** Starts the waiting writes, and resolves when all changes so far have finished or failed. */
  async flush(): Promise<void> {
    while (this.listings.size > 0) await Promise.all(this.listings)
    this.cancelTimer()
    for (const [key, snapshot] of this.pending) {
      this.pending.delete(key)
      const text = this.textOf(key, snapshot)
      if (text === undefined) this.remove(key)
      else this.lanes.put(key, text)
    }
    this.prune()
    await this.lanes.drained()
  }

  /** Removes every record under the prefix, whoever wrote it and in whatever format. */
  async wipe(): Promise<void> {
    const removeAll = (keys: Iterable<string>): void => {
      for (const key of keys) this.lanes.put(key, undefined)
    }
    const known = [...this.catalog.cards.keys()]
    this.cancelTimer()
    this.pending.clear()
    this.lanes.revoke()
    for (const key of known) this.catalog.delete(key)

    const { promise: listing, resolve: listed } = defer<void>()
    this.listings.add(listing)
    // Those we know of go first, in case the listing fails or the page closes before it comes.
    removeAll(known)
    this.shelf.keys((keys) => {
      removeAll(keys)
      this.listings.delete(listing)
      listed()
    }, removeAll)
    await listing
    await this.lanes.drained()
  }

  /**
   * IndexedDB drops a write begun as late as `pagehide`, so `beforeunload` cuts the wait short. It
   * is heard only while writes wait, since a listener can keep a page out of the back/forward cache.
   */
  private startTimer(): void {
    this.timer = setTimeout(this.onDue, COALESCE_TIME)
    globalThis.window?.addEventListener?.('beforeunload', this.onDue)
  }

  private cancelTimer(): void {
    globalThis.window?.removeEventListener?.('beforeunload', this.onDue)
    clearTimeout(this.timer)
    this.timer = undefined
  }

  private textOf(key: string, snapshot: Snapshot): string | undefined {
    const { policy } = this
    const { hints, updatedAt, value } = snapshot.data
    if (hints?.noStore || isTooOld(updatedAt, policy) || !policy.accepts(key, value)) return
    try {
      return encode(key, snapshot, policy)
    } catch (error) {
      policy.report(error)
      return undefined
    }
  }

  private prune(): void {
    if (Math.abs(Date.now() - this.prunedAt) < Math.min(PRUNE_INTERVAL, this.policy.maxAge)) return
    this.prunedAt = Date.now()
    for (const [key, { updatedAt }] of this.catalog.cards) {
      if (isTooOld(updatedAt, this.policy)) this.remove(key)
    }
  }
}
