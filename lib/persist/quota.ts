import { isString } from '../core/support/validate.js'
import { namedError } from './named-error.js'
import type { Policy } from './options.js'
import { Usage, type RecordSize } from './record-sizes.js'
import { RefusedWrites } from './refused-writes.js'
import type { PrefixedStorage } from './storage.js'
import { WriteQueue } from './write-queue.js'

/** Browsers give an origin's Web Storage about five million characters, and we leave the app half. */
const WEB_STORAGE_MAX_SIZE = 2_500_000

/** Other tabs write too, so the records are measured again after growing by this share of the limit. */
const MEASURE_AFTER = 1 / 16

/** When storage is full before `maxSize` is reached, the records keep this share of what they had. */
const KEEP_WHEN_FULL = 3 / 4

/** Changes records, and removes the oldest when `maxSize` or a full storage leaves no room. */
export class Quota {
  private readonly policy: Policy
  private readonly storage: PrefixedStorage
  private readonly queue: WriteQueue
  /** The records as they will be once the queue has drained. */
  private readonly usage: Usage
  private readonly refused: RefusedWrites
  /** A lower limit than `maxSize`, once storage has been found full. */
  private ceiling = Infinity
  private isRestored = false
  private grownSinceMeasuring = 0
  private hasMeasuredInBatch = false
  /** How many items of a Web Storage were not our records, when those were last measured. */
  private foreignItems: number | undefined
  /** While measuring, the keys that we have changed, so that what is read of them is out of date. */
  private changedWhileMeasuring: Set<string> | undefined

  constructor(policy: Policy, storage: PrefixedStorage) {
    this.policy = policy
    this.storage = storage
    this.usage = new Usage(storage.namePrefix.length)
    this.queue = new WriteQueue(storage, (key, refusal) => {
      const record = this.usage.records.get(key)
      this.usage.delete(key)
      if (record && refusal) this.refused.add(record, refusal)
    })
    this.refused = new RefusedWrites({
      storage,
      queue: this.queue,
      usage: this.usage,
      report: policy.report,
      write: (record, text) => this.write(record, text),
      remove: (key) => this.remove(key),
      // Storage is still all but full, so the app's own writes would fail.
      onRoomMade: (record, totalWhenFull) => {
        this.ceiling = Math.max(record.size, totalWhenFull * KEEP_WHEN_FULL)
        this.shrinkTo(this.limit, record)
      },
    })
  }

  /** Whether a record is being changed. */
  isBusy(key: string): boolean {
    return this.queue.has(key)
  }

  /** Call before a run of writes, for which the records are measured at most once. */
  startBatch(): void {
    this.hasMeasuredInBatch = false
  }

  /** Writes a record, or with no `text` removes it. */
  put(key: string, text: string | undefined): void {
    this.refused.cancel(key)
    if (text === undefined) return this.remove(key)
    const record = this.usage.sizeOf(key, text)
    if (!this.hasMeasuredInBatch) this.measureIfStale(record)
    this.write(record, text)
  }

  /** Removes every record that this tab knows of, and abandons the writes that wait for room. */
  clear(): void {
    this.refused.cancelAll()
    this.changedWhileMeasuring = undefined
    this.ceiling = Infinity
    for (const key of [...this.usage.records.keys(), ...this.queue.keys()]) this.put(key, undefined)
  }

  /** Resolves when the changes asked for so far have finished or failed. */
  async drained(): Promise<void> {
    await this.queue.drained()
    await this.refused.finished
  }

  /** Counts a record that was read from storage. */
  found(key: string, text: unknown): void {
    if (this.queue.has(key)) return
    if (!isString(text)) return this.usage.delete(key)
    const record = this.usage.sizeOf(key, text)
    const known = this.usage.records.get(key)
    if (known?.size === record.size && known.updatedAt === record.updatedAt) return
    // A record that can never fit, or that a wrong clock dated ahead, is the first to be removed.
    const goesFirst = record.size > this.maxSize || record.updatedAt > Date.now()
    this.usage.add(goesFirst ? { ...record, updatedAt: 0 } : record)
  }

  /** Applies the limit to what earlier visits left, once the restore has counted it. */
  onRestored(): void {
    if (this.isRestored) return
    this.isRestored = true
    this.onMeasured()
  }

  /** Reads the sizes of the records again, if other tabs may have changed them by much. */
  private measureIfStale({ key: written, size }: RecordSize): void {
    this.grownSinceMeasuring += Math.max(0, size - (this.usage.records.get(written)?.size ?? 0))
    const isStale =
      this.grownSinceMeasuring > this.limit * MEASURE_AFTER ||
      this.foreignItems !== this.countForeignItems()
    if (!isStale || !this.isRestored || this.changedWhileMeasuring) return

    const changed = (this.changedWhileMeasuring = new Set(this.queue.keys()))
    this.grownSinceMeasuring = 0
    this.hasMeasuredInBatch = true
    this.storage.keys((listed) => {
      const keys = new Set([...this.usage.records.keys(), ...listed])
      let unread = keys.size + 1
      const countDown = (): void => {
        if (--unread > 0 || this.changedWhileMeasuring !== changed) return
        this.changedWhileMeasuring = undefined
        this.onMeasured()
      }
      for (const key of keys) {
        this.storage.get(key, (outcome, text) => {
          const isCurrent = this.changedWhileMeasuring === changed && !changed.has(key)
          if (outcome === 'ok' && isCurrent) this.found(key, text)
          countDown()
        })
      }
      countDown()
    })
  }

  private get maxSize(): number {
    const isWebStorage = this.storage.itemCount !== undefined
    return this.policy.maxSize ?? (isWebStorage ? WEB_STORAGE_MAX_SIZE : Infinity)
  }

  private get limit(): number {
    return Math.min(this.maxSize, this.ceiling)
  }

  private countForeignItems(): number | undefined {
    const { itemCount } = this.storage
    return itemCount === undefined ? undefined : itemCount - this.usage.records.size
  }

  private onMeasured(): void {
    this.foreignItems = this.countForeignItems()
    this.usage.resort()
    this.shrinkTo(this.maxSize)
  }

  private write(record: RecordSize, text: string): void {
    const { key, size } = record
    if (size > this.maxSize) {
      this.remove(key)
      const message =
        `cellquery: cannot store the value of ${JSON.stringify(key)}: ` +
        `it takes ${size} characters, and maxSize is ${this.maxSize}`
      return this.policy.report(namedError('QuotaExceededError', message))
    }
    this.usage.delete(key)
    // The ceiling is only an estimate, so a record that is larger still gets its try.
    const limit = size > this.ceiling ? this.maxSize : this.limit
    if (!this.shrinkTo(limit - size, record)) return this.remove(key)
    this.changedWhileMeasuring?.add(key)
    this.usage.add(record)
    this.queue.put(key, text)
  }

  private remove(key: string): void {
    this.changedWhileMeasuring?.add(key)
    this.usage.delete(key)
    this.queue.put(key, undefined)
  }

  /** Removes the oldest records, but none newer than `incoming`. Tells whether that was enough. */
  private shrinkTo(size: number, incoming?: RecordSize): boolean {
    while (this.usage.total > size) {
      const oldest = this.usage.oldest(incoming)
      if (!oldest) return false
      this.remove(oldest.key)
    }
    return true
  }
}
