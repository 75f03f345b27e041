import { defer, noop, type Deferred } from '../core/support/util.js'
import type { Done, PrefixedStorage } from './storage.js'

/** One call that changes a record. */
interface Change {
  /** What the record should hold; `undefined` for no record. */
  text: string | undefined
  readonly finished: Deferred<void>
}

/** A record's change in flight, and the one that waits for it. */
interface Changes {
  readonly current: Change
  next?: Change
}

/** A write that a full storage refused. */
export interface Refusal {
  readonly text: string
  readonly error: unknown
  /** The queue's `removals` when the write began. If there are more by now, it may fit. */
  readonly removals: number
}

/** Hears that a record is being removed because its write failed. */
type OnLost = (key: string, refusal?: Refusal) => void

/**
 * Changes each record by one call at a time, since an async storage need not keep calls in order:
 *
 *     setItem     |-----------|
 *     removeItem      (asked) |---|    begun any earlier, it might land first and the record stay
 */
export class WriteQueue {
  /** How many of the removals that `put` was asked for have finished. */
  removals = 0
  private readonly storage: PrefixedStorage
  private readonly onLost: OnLost
  private readonly busy = new Map<string, Changes>()
  /** What `drained` returned last. It covers every unfinished change but those in `recent`. */
  private earlier = Promise.resolve()
  private readonly recent = new Set<Promise<void>>()

  constructor(storage: PrefixedStorage, onLost: OnLost) {
    this.storage = storage
    this.onLost = onLost
  }

  /** Whether a record is being changed. */
  has(key: string): boolean {
    return this.busy.has(key)
  }

  /** The keys whose records are being changed. */
  keys(): Iterable<string> {
    return this.busy.keys()
  }

  /** Writes a record, or with no `text` removes it. */
  put(key: string, text: string | undefined): void {
    const changes = this.busy.get(key)
    if (!changes) this.run(key, this.changeTo(text))
    else if (changes.next) changes.next.text = text
    else if (changes.current.text !== text) changes.next = this.changeTo(text)
  }

  /** Resolves when the changes asked for so far have finished or failed. */
  drained(): Promise<void> {
    if (this.recent.size > 0) this.earlier = Promise.all([this.earlier, ...this.recent]).then(noop)
    this.recent.clear()
    return this.earlier
  }

  private changeTo(text: string | undefined): Change {
    const finished = defer<void>()
    this.recent.add(finished.promise)
    return { text, finished }
  }

  private run(key: string, current: Change, isCleanUp = false): void {
    const { removals } = this
    const { text, finished } = current
    const changes: Changes = { current }
    this.busy.set(key, changes)

    const done: Done = (outcome, error) => {
      this.busy.delete(key)
      // A write that fails leaves the older record, which a reload would take for the current one.
      if (outcome !== 'ok' && text !== undefined && !changes.next) {
        this.run(key, { text: undefined, finished }, true)
        return this.onLost(key, outcome === 'full' ? { text, error, removals } : undefined)
      }
      if (text === undefined && !isCleanUp) this.removals++
      if (changes.next) this.run(key, changes.next)
      this.recent.delete(finished.promise)
      finished.resolve()
    }
    // A write that we gave up on may have landed over a newer one, or after a sign-out.
    const late = (): void => {
      if (text === undefined || this.busy.get(key)?.next) return
      this.put(key, undefined)
      this.onLost(key)
    }
    this.storage.put(key, text, done, late)
  }
}
