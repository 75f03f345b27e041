import {
  confirmedData,
  hasRoomFor,
  restore,
  type Data,
  type RequestHandle,
  type Snapshot,
} from '../core/extension.js'
import type { Query } from '../core/index.js'
import { ChangeLog } from '../core/support/change-log.js'
import { defer, soon, type Timer } from '../core/support/util.js'
import type { Policy } from './options.js'
import type { Quota } from './quota.js'
import { decode } from './record.js'
import type { RecordIndex } from './record-index.js'
import type { PrefixedStorage } from './storage.js'
import type { Writer } from './writer.js'

/** The longest that a request waits for its record. */
const MAX_WAIT = 500

/** How many records are read at once. With more, a read that a request waits for would queue longer. */
const READERS = 32

/** The reading of one record. */
interface Read {
  readonly changes: ChangeLog
  /** The key's request, if it has yet to call its fetcher. */
  waiting?: { readonly request: RequestHandle; readonly proceed: () => void } | undefined
  timer?: Timer | undefined
  /** Lets the scan go on to the next record. */
  resume?: (hung: boolean) => void
}

/** The first pass over storage. */
interface Scan {
  /** The keys that have a record, once known. */
  listed?: Set<string>
  /** The keys whose record has been asked for. */
  readonly begun: Set<string>
}

/** Brings records into the cache: all of them at first, and later those of evicted keys. */
export class Reader {
  /** The values that came from storage, and so need not go back. */
  readonly restored = new WeakSet<Data>()
  /** The changes to the cache since reading began, which win over records. Unset when none is read. */
  changes: ChangeLog | undefined = new ChangeLog()
  private readonly query: Query
  private readonly policy: Policy
  private readonly storage: PrefixedStorage
  private readonly index: RecordIndex
  private readonly writer: Writer
  private readonly quota: Quota
  private readonly reads = new Map<string, Read>()
  private readonly finished = defer<void>()
  private scan: Scan | undefined

  constructor(
    query: Query,
    policy: Policy,
    storage: PrefixedStorage,
    index: RecordIndex,
    writer: Writer,
    quota: Quota,
  ) {
    this.query = query
    this.policy = policy
    this.storage = storage
    this.index = index
    this.writer = writer
    this.quota = quota
  }

  /** Restores every record. With synchronous storage, that is finished when this returns. */
  restoreAll(): Promise<void> {
    const scan: Scan = (this.scan = { begun: new Set() })
    this.storage.keys((keys) => {
      const queue = (scan.listed = new Set(keys)).values()
      let readers = READERS
      const onEnd = (): void => {
        if (--readers > 0) return
        this.scan = undefined
        this.finishIfDone()
      }
      // One batch, so that effects run once for all that synchronous storage holds.
      this.query.batch(() => {
        for (let count = 0; count < READERS; count++) this.readInTurn(scan, queue, onEnd)
      })
    })
    return this.finished.promise
  }

  /** Lets a new request go ahead: at once, or when its record has been read. */
  delay(request: RequestHandle, proceed: () => void): void {
    const { key } = request
    if (request.option('fresh') || request.cached || !this.mayHaveRecord(key)) return proceed()
    const current = this.reads.get(key)
    const read = current ?? this.begin(key)
    // The caller's batch may have changed this key, and its events come only when it ends.
    if (!current) soon(() => this.load(key, read))
    read.waiting = { request, proceed }
    read.timer ??= setTimeout(() => this.release(read), MAX_WAIT)
  }

  /** Drops whatever is being read, and lets the requests that wait for it go ahead. */
  cancel(): void {
    const reads = [...this.reads.values()]
    this.reads.clear()
    this.scan = undefined
    this.finishIfDone()
    for (const read of reads) this.release(read)
  }

  private mayHaveRecord(key: string): boolean {
    const { scan, changes } = this
    if (changes?.supersedes(key) || this.writer.isBehind(key)) return false
    if (this.reads.has(key) || this.index.records.get(key)?.evicted) return true
    return !!scan && !scan.begun.has(key) && (scan.listed?.has(key) ?? true)
  }

  /** Reads records one after another. A loop, since synchronous storage would overflow the stack. */
  private readInTurn(scan: Scan, queue: Iterator<string, undefined>, onEnd: () => void): void {
    while (this.scan === scan) {
      const { value: key } = queue.next()
      if (key === undefined) break
      if (!scan.begun.has(key)) this.load(key, this.begin(key))
      const read = this.reads.get(key)
      if (!read) continue
      // A reader that meets a hang stops, so dead storage costs one timeout and not one per record.
      read.resume = (hung) => (hung ? onEnd() : this.readInTurn(scan, queue, onEnd))
      return
    }
    onEnd()
  }

  private begin(key: string): Read {
    const read: Read = { changes: (this.changes ??= new ChangeLog()) }
    this.reads.set(key, read)
    this.scan?.begun.add(key)
    const summary = this.index.records.get(key)
    if (summary) summary.evicted = false
    return read
  }

  private load(key: string, read: Read): void {
    this.storage.get(key, (outcome, text) => {
      if (this.reads.get(key) !== read) return
      this.query.batch(() => {
        const snapshot =
          text === null || text === undefined ? undefined : this.open(key, text, read.changes)
        // `filter` and `onError` have run, and may have cleared the cache.
        if (this.reads.get(key) !== read) return
        this.reads.delete(key)
        if (snapshot) this.putInCache(key, snapshot, read)
        this.release(read)
      })
      read.resume?.(outcome === 'hung')
      this.finishIfDone()
    })
  }

  /** Decodes a record and applies the changes made meanwhile. One that is of no use is removed. */
  private open(key: string, text: string, changes: ChangeLog): Snapshot | undefined {
    if (changes.supersedes(key)) return undefined
    this.quota.found(key, text)
    let found: ReturnType<typeof decode> = 'outdated'
    try {
      found = decode(key, text, this.policy)
    } catch (error) {
      this.policy.report(error)
    }
    if (found === 'newer') return undefined
    if (found !== 'outdated' && this.policy.accepts(key, found.data.value)) {
      const { data, tags } = found
      const change = changes.changeOf(key, tags)
      if (!change) return found
      if (change === 'invalidated') {
        const expiresAt = Math.min(data.expiresAt, Date.now())
        const expired = { data: { ...data, expiresAt, invalidated: true }, tags }
        this.writer.write(key, expired)
        return expired
      }
    }
    this.writer.remove(key)
    return undefined
  }

  private putInCache(key: string, snapshot: Snapshot, { waiting }: Read): void {
    if (confirmedData(this.query, key)) return
    // A record that nobody has asked for must not push out a value that somebody has.
    const evicted = !hasRoomFor(this.query, key)
    this.index.set(key, snapshot, evicted)
    if (evicted) return
    this.restored.add(snapshot.data)
    restore(this.query, key, snapshot, waiting?.request)
  }

  private release(read: Read): void {
    const { waiting } = read
    clearTimeout(read.timer)
    read.waiting = read.timer = undefined
    waiting?.proceed()
  }

  private finishIfDone(): void {
    if (this.scan) return
    this.quota.onRestored()
    this.finished.resolve()
    if (this.reads.size === 0) this.changes = undefined
  }
}
