import { noop } from '../../core/support/util.js'
import type { Parts } from '../parts.js'
import { openWrite, unsendableWrite, type Write } from '../queue/write.js'

/**
 * How long storage and messages may disagree. They are not ordered with each other, and one tab may
 * see another's change to `localStorage` only after the message that tells of it.
 */
export const LAG = 1000

/** After so many failed reads, a record goes to `failed` and stops holding up the rest. */
const MAX_READS = 3

/** Brings the queue into line with storage, which has the last word on what there is to send. */
export class Reader {
  /** Hears that `isComplete` may have changed. */
  onScan: () => void = noop
  /** Whether every record has been read. Until then a write could overtake one that is not known. */
  isComplete = false
  private readonly parts: Parts
  private readonly failedReads = new Map<string, number>()
  private failedScans = 0
  private isScanPlanned = false
  /** A tab has told of a record that could not be seen yet, so a later one must not be read alone. */
  private isBehind = false

  constructor(parts: Parts) {
    this.parts = parts
  }

  /** Finds the records that are new or gone. `thorough` also looks whether failed ones were retried. */
  scan(thorough?: boolean): Promise<void> {
    return this.parts.tasks.run(() => this.scanNow(thorough))
  }

  /** Reads these records again. */
  read(ids: readonly string[]): Promise<void> {
    return this.parts.tasks.run(() => this.readNow(ids))
  }

  /** Reads the records that another tab has stored, and looks again for any that it cannot see yet. */
  readNew(ids: readonly string[]): Promise<void> {
    return this.parts.tasks.run(async () => {
      await (this.isBehind ? this.scanNow() : this.readNow(this.unknown(ids)))
      this.isBehind = this.unknown(ids).length > 0
      if (this.isBehind) this.expect(ids)
    })
  }

  /** Looks for records after a while, in case the tab that is storing them closes before it says so. */
  expect(ids: readonly string[]): void {
    this.parts.tasks.later(LAG, () => this.unknown(ids).length > 0 && this.scan())
  }

  private unknown(ids: readonly string[]): string[] {
    const { queue } = this.parts
    return ids.filter((id) => !queue.byId.has(id) && !queue.hasEnded(id))
  }

  private async scanNow(thorough?: boolean): Promise<void> {
    const { queue, storage, tasks } = this.parts
    if (tasks.isStopped) return
    const ids = await storage.ids()
    if (!ids) return this.scanAgain()
    const listed = new Set(ids)
    const doubted = [...queue.byId.values()]
      .filter(({ id, isFailed }) => !listed.has(id) || (thorough && isFailed))
      .map(({ id }) => id)
    if (!(await this.readNow([...ids.filter((id) => !queue.byId.has(id)), ...doubted]))) return
    this.isComplete = queue.isLoaded = true
    this.failedScans = 0
    this.onScan()
  }

  private scanAgain(): void {
    this.isComplete = false
    this.onScan()
    if (this.isScanPlanned) return
    this.isScanPlanned = true
    this.parts.tasks.later(Math.min(LAG * 2 ** this.failedScans++, 300_000), () => {
      this.isScanPlanned = false
      return this.scan()
    })
  }

  /** Returns whether the queue has all of them now. `isLastLook` settles those that stay missing. */
  private async readNow(wanted: readonly string[], isLastLook?: boolean): Promise<boolean> {
    const { core, queue, settings, storage, tabs, tasks } = this.parts
    const ids = wanted.filter((id) => !queue.byId.get(id)?.isStoring)
    const texts = await Promise.all(ids.map((id) => storage.read(id)))
    const found: Write[] = []
    const missing: Write[] = []
    const leftOver: string[] = []
    let isComplete = true

    for (const [index, id] of ids.entries()) {
      // This is asked each time, since a change to the queue runs the app's effects.
      if (tasks.isStopped) return false
      const text = texts[index]
      const known = queue.byId.get(id)
      if (queue.hasEnded(id)) {
        if (text && !known) leftOver.push(id)
      } else if (known) {
        if (known.isStoring || text === undefined) continue
        if (text === null) missing.push(known)
        else this.update(known, text)
      } else if (text === undefined) {
        const reads = (this.failedReads.get(id) ?? 0) + 1
        this.failedReads.set(id, reads)
        if (reads < MAX_READS) isComplete = false
        else found.push(unsendableWrite(id, new Error('cellquery: storage cannot read this write')))
      } else if (text !== null) found.push(openWrite(core, settings, id, text))
    }

    if (tasks.isStopped) return false
    queue.add(found)
    for (const { call, entry } of found) if (!call) settings.report(entry.error, entry)
    if (isLastLook || !tabs.exists) missing.forEach((write) => this.settleMissing(write))
    else this.awaitNews(missing)
    if (!isComplete) this.scanAgain()
    // The tab that ended these writes has closed or failed before removing their records.
    await Promise.all(leftOver.map((id) => storage.remove(id)))
    return isComplete
  }

  /** Follows another tab's failure or retry of a write. */
  private update(write: Write, text: string): void {
    const { core, queue, settings } = this.parts
    if (write.isMissing) queue.onChange(write.scope)
    write.isMissing = false
    if (write.call && text === JSON.stringify(write.record)) return
    const stored = openWrite(core, settings, write.id, text)
    if (!stored.call) return
    write.record = stored.record!
    if (!write.call) {
      queue.remove(write)
      queue.add([stored])
    } else if (stored.isFailed) queue.fail(write, stored.entry.error)
    else if (write.isFailed) queue.revive([write])
  }

  /** Holds writes whose records have gone, since the message that says why may be on its way. */
  private awaitNews(missing: readonly Write[]): void {
    const { queue, tasks } = this.parts
    const writes = missing.filter(({ isMissing, isInMemoryOnly }) => !isMissing && !isInMemoryOnly)
    if (writes.length === 0) return
    for (const write of writes) write.isMissing = true
    const stillMissing = (): string[] =>
      writes.filter((write) => write.isMissing && queue.has(write)).map(({ id }) => id)
    tasks.later(LAG, () =>
      tasks.run(async () => {
        await this.readNow(stillMissing(), true)
        // Storage gave no answer for these. Each is looked for again before it is sent.
        for (const id of stillMissing()) this.release(queue.byId.get(id)!)
      }),
    )
  }

  private settleMissing(write: Write): void {
    const { queue } = this.parts
    if (!queue.has(write)) return
    if (write.isFailed) queue.remove(write)
    else if (!write.caller) queue.succeedElsewhere(write, undefined)
    else {
      // The tab that made a write hears of its end, so storage must have been wiped. If the write
      // was sent after all, the idempotency key makes it safe to send again.
      write.isInMemoryOnly = true
      this.release(write)
    }
  }

  private release(write: Write): void {
    write.isMissing = false
    this.parts.queue.onChange(write.scope)
  }
}
