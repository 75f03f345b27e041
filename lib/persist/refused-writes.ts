import { isString } from '../core/support/validate.js'
import type { RecordSize, Usage } from './record-sizes.js'
import type { PrefixedStorage } from './storage.js'
import type { Refusal, WriteQueue } from './write-queue.js'

/** What the retries need from the `Quota` that owns them. */
interface Owner {
  readonly storage: PrefixedStorage
  readonly queue: WriteQueue
  readonly usage: Usage
  readonly report: (error: unknown) => void
  /** Writes a record if the limit allows it. */
  write(record: RecordSize, text: string): void
  remove(key: string): void
  /** Hears that a record fits now, and how much the others took when it did not. */
  onRoomMade(record: RecordSize, totalWhenFull: number): void
}

/**
 * Retries the writes that a full storage refused, one at a time, after removing older records. A
 * storage does not say how much it can hold, so if a write never fits, those records are put back.
 */
export class RefusedWrites {
  /** Resolves when no write is left to retry. */
  finished: Promise<void> | undefined
  private readonly owner: Owner
  private readonly refused = new Map<string, [RecordSize, Refusal]>()
  /** The records that were removed for the current retry, with their texts. */
  private readonly displaced = new Map<string, [RecordSize, string]>()

  constructor(owner: Owner) {
    this.owner = owner
  }

  /** Takes on a refused write, unless it was one that put a record back. */
  add(record: RecordSize, refusal: Refusal): void {
    if (this.displaced.has(record.key)) return
    this.refused.set(record.key, [record, refusal])
    this.finished ??= this.retryAll()
  }

  /** Neither retries nor puts back a key's text, because a later change has replaced it. */
  cancel(key: string): void {
    this.refused.delete(key)
    this.displaced.delete(key)
  }

  /** As `cancel`, for every key. */
  cancelAll(): void {
    this.refused.clear()
    this.displaced.clear()
  }

  private async retryAll(): Promise<void> {
    await this.owner.queue.drained()
    for (const [record, refusal] of this.refused.values()) await this.retry(record, refusal)
    this.finished = undefined
  }

  private async retry(record: RecordSize, { text, error, removals }: Refusal): Promise<void> {
    const { owner } = this
    const { usage, queue } = owner
    const { key } = record
    const totalWhenFull = usage.total
    const isRefused = (): boolean => this.refused.get(key)?.[0] === record
    const writeAgain = (): Promise<void> => {
      this.refused.delete(key)
      owner.write(record, text)
      return queue.drained()
    }

    if (queue.removals > removals) await writeAgain()
    if (!isRefused()) return
    while (isRefused() && (await this.displaceFor(record)) && isRefused()) await writeAgain()

    if (isRefused()) {
      this.refused.delete(key)
      for (const [old, oldText] of this.displaced.values()) owner.write(old, oldText)
      usage.resort()
      owner.report(error)
    } else if (usage.records.has(key)) {
      owner.onRoomMade(record, totalWhenFull)
    }
    await queue.drained()
    this.displaced.clear()
  }

  /** Removes as much as a record takes, from those no newer than it. Tells whether there were any. */
  private async displaceFor(record: RecordSize): Promise<boolean> {
    const { usage, queue, storage } = this.owner
    let freed = 0
    while (freed < record.size && this.refused.has(record.key)) {
      const old = usage.oldest(record)
      if (!old) break
      await queue.drained()
      const text = await new Promise((resolve) => storage.get(old.key, (_, read) => resolve(read)))
      freed += old.size
      // If the record has changed since we chose it, what we read may be out of date.
      if (usage.records.get(old.key) !== old) continue
      if (isString(text)) this.displaced.set(old.key, [old, text])
      this.owner.remove(old.key)
    }
    await queue.drained()
    return freed > 0
  }
}
