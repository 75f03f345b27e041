import type { Snapshot } from '../core/extension.js'
import { defer, type Timer } from '../core/support/util.js'
import type { Policy } from './options.js'
import type { Quota } from './quota.js'
import { encode, isTooOld } from './record.js'
import type { RecordIndex } from './record-index.js'
import type { PrefixedStorage } from './storage.js'

/** How long the first change waits for others to go with it. */
const COALESCE_TIME = 250

/** Least time between two looks for records that have grown too old. */
const PRUNE_INTERVAL = 60_000

/** Collects changes to the cache, and writes them to storage in batches. */
export class Writer {
  /** The page is closing, so a timer may never fire and each change is written at once. */
  leaving = false
  private readonly policy: Policy
  private readonly storage: PrefixedStorage
  private readonly index: RecordIndex
  private readonly quota: Quota
  /** The latest value of each key that has changed. */
  private readonly pending = new Map<string, Snapshot>()
  private timer: Timer | undefined
  private prunedAt = Date.now()
  /** The `clear` calls that are still listing records. A write made now could be listed and removed. */
  private readonly listings = new Set<Promise<void>>()
  private readonly onDue = (): void => void this.flush()

  constructor(policy: Policy, storage: PrefixedStorage, index: RecordIndex, quota: Quota) {
    this.policy = policy
    this.storage = storage
    this.index = index
    this.quota = quota
  }

  /** Whether a key has a change that storage does not have yet. */
  isBehind(key: string): boolean {
    return this.pending.has(key) || this.quota.isBusy(key)
  }

  /** Stores a value soon. If it must stay out of storage, its older record goes. */
  write(key: string, snapshot: Snapshot): void {
    this.pending.set(key, snapshot)
    this.index.set(key, snapshot)
    if (this.leaving) void this.flush()
    else if (!this.timer) this.startTimer()
  }

  /** Removes a record without delay: a lost write costs a fetch, but a lost removal shows old data. */
  remove(key: string): void {
    this.pending.delete(key)
    this.index.delete(key)
    this.quota.put(key, undefined)
  }

  /** Starts the waiting writes, and resolves when all changes so far have finished or failed. */
  async flush(): Promise<void> {
    while (this.listings.size > 0) await Promise.all(this.listings)
    this.cancelTimer()
    this.quota.startBatch()
    for (const [key, snapshot] of this.pending) {
      this.pending.delete(key)
      const text = this.textOf(key, snapshot)
      if (text === undefined) this.remove(key)
      else this.quota.put(key, text)
    }
    this.prune()
    await this.quota.drained()
  }

  /** Removes every record under the prefix, whoever wrote it and in whatever format. */
  async clear(): Promise<void> {
    const removeAll = (keys: Iterable<string>): void => {
      for (const key of keys) this.quota.put(key, undefined)
    }
    this.cancelTimer()
    this.pending.clear()
    // The records we know of go first, in case the listing fails or the page closes before it comes.
    this.quota.clear()
    for (const key of this.index.records.keys()) this.remove(key)

    const { promise: listing, resolve: listed } = defer<void>()
    this.listings.add(listing)
    this.storage.keys((keys) => {
      removeAll(keys)
      this.listings.delete(listing)
      listed()
    }, removeAll)
    await listing
    await this.quota.drained()
  }

  /**
   * IndexedDB drops a write begun as late as `pagehide`, so `beforeunload` cuts the wait short. It
   * is listened to only while writes wait, as a listener can keep a page out of the back/forward cache.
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
    for (const [key, { updatedAt }] of this.index.records) {
      if (isTooOld(updatedAt, this.policy)) this.remove(key)
    }
  }
}
