import { defer, type Deferred } from '../core/support/util.js'
import type { Done, Shelf } from './storage.js'

/** One call that changes a record. */
interface Change {
  /** What the record should hold; `undefined` for no record. */
  text: string | undefined
  readonly finished: Deferred<void>
}

/** A record's change in flight, and the one that waits for it. */
interface Lane {
  readonly current: Change
  next?: Change
}

/**
 * Changes each record by one call at a time, since an async storage need not keep calls in order:
 *
 *     setItem     |-----------|
 *     removeItem      (asked) |---|    begun any earlier, it might land first and the record stay
 */
export class Lanes {
  private readonly shelf: Shelf
  private readonly busy = new Map<string, Lane>()

  constructor(shelf: Shelf) {
    this.shelf = shelf
  }

  /** Whether a record is being changed. */
  has(key: string): boolean {
    return this.busy.has(key)
  }

  /** Writes a record, or with no `text` removes it. */
  put(key: string, text: string | undefined): void {
    const lane = this.busy.get(key)
    if (!lane) this.run(key, { text, finished: defer() })
    else if (lane.next) lane.next.text = text
    else if (lane.current.text !== text) lane.next = { text, finished: defer() }
  }

  /** Removes each record that is being changed. */
  revoke(): void {
    for (const key of this.busy.keys()) this.put(key, undefined)
  }

  /** Resolves when the changes asked for so far have finished or failed. */
  drained(): Promise<unknown> {
    const lanes = [...this.busy.values()]
    return Promise.all(lanes.map(({ current, next }) => (next ?? current).finished.promise))
  }

  private run(key: string, current: Change): void {
    const { text, finished } = current
    const isWrite = text !== undefined
    const lane: Lane = { current }
    this.busy.set(key, lane)

    const done: Done = (ending) => {
      this.busy.delete(key)
      // A write that fails leaves the older record, which a reload would take for the current one.
      if (ending !== 'ok' && isWrite && !lane.next)
        return this.run(key, { text: undefined, finished })
      if (lane.next) this.run(key, lane.next)
      finished.resolve()
    }
    // A write that we gave up on may have landed over a newer one, or after a sign-out.
    const late = (): void => {
      if (isWrite && !this.busy.get(key)?.next) this.put(key, undefined)
    }
    this.shelf.put(key, text, done, late)
  }
}
