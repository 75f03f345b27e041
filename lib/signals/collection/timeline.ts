import type { Entry } from '../../core/cells/entry.js'
import type { Data, Mutation, Request, State } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { clockTime, lastStamp, type Stamp } from '../../core/features/tab-clock.js'

/** How recent a key's new value is. */
export interface Recency {
  /** Orders it among other values. For an answer, this is when its request began. */
  readonly time: number
  /** The value knows of no edit after this. It is before `time` for one that was slow to come. */
  readonly knownUntil: number
  /** The value is the answer to a request. */
  readonly fetched?: boolean
  /** Set by a collection that has edited one of the value's records after `knownUntil`. */
  outdated?: boolean
}

const TICKS_PER_MILLISECOND = 1000

/** Orders an instance's answers, writes and record updates, even within one millisecond. */
export class Timeline {
  private readonly store: Store
  private last = 0
  private readonly starts = new WeakMap<Request | Mutation, number>()
  /** Each request's first `startedAt`, which sharing the request with another tab may move back. */
  private readonly askedAt = new WeakMap<Request, number>()
  private readonly seenStamps = new WeakSet<Stamp>()
  /** The mutation function that has just ended, and whose result is about to be written. */
  private ended: { entry: Entry; start: number } | undefined

  constructor(store: Store) {
    this.store = store
    for (const { key, state } of store.entries.values()) {
      if (state.request) this.starts.set(state.request, clockTime(state.request.startedAt))
      this.noteStarts(state)
      this.takeStamp(key)
    }
  }

  /** A time later than every one given before, and than `after`. */
  now(after = 0): number {
    return (this.last = Math.max(clockTime(), this.last + 1, after + 1))
  }

  /** The time for something known only to the millisecond. It counts as the last thing in it. */
  at(milliseconds: number): number {
    if (milliseconds >= Date.now()) return this.now()
    const time = clockTime(Math.floor(milliseconds) + 1) - 1
    this.last = Math.max(this.last, time)
    return time
  }

  /** The time here for another tab's stamp. */
  atStamp({ time }: Stamp): number {
    return this.at(Math.floor(time / TICKS_PER_MILLISECOND))
  }

  /** Notes a key's next state. If that brings a new value, returns how recent it is. */
  observe(entry: Entry, next: State): Recency | undefined {
    const { data, mutations } = entry.state
    this.noteStarts(next)
    const running = mutations.find(({ update }) => update)
    if (running && !next.mutations.includes(running)) {
      this.ended = { entry, start: this.starts.get(running)! }
      this.store.deliveries.push(() => (this.ended = undefined))
    }
    return next.data && next.data !== data ? this.recencyOf(entry, next.data) : undefined
  }

  /** Whether a request or a mutation function that began before `time` is still running. */
  isBusySince(time: number): boolean {
    const isOlder = (work?: Request | Mutation): boolean => (this.starts.get(work!) ?? time) < time
    for (const { state } of this.store.entries.values()) {
      if (isOlder(state.request) || state.mutations.some(isOlder)) return true
    }
    return false
  }

  /** The stamp of a change to this key by another tab, the first time that it is asked for. */
  takeStamp(key: string): Stamp | undefined {
    const { tabClock } = this.store
    const stamp = tabClock && lastStamp(tabClock, key)
    if (!stamp?.time || stamp.tab === tabClock!.tab || this.seenStamps.has(stamp)) return undefined
    this.seenStamps.add(stamp)
    return stamp
  }

  private noteStarts({ request, mutations }: State): void {
    if (request && !this.askedAt.has(request)) this.askedAt.set(request, request.startedAt)
    for (const work of [request, mutations.find(({ update }) => update)]) {
      if (work && !this.starts.has(work)) this.starts.set(work, this.now())
    }
  }

  private recencyOf(entry: Entry, data: Data): Recency {
    const { request } = entry.state
    if (request && data.promise === request.outcome.promise) {
      // An answer shared by another tab is dated back to when that tab asked for it.
      const isBackdated = request.startedAt < this.askedAt.get(request)!
      const time = isBackdated ? clockTime(request.startedAt) : this.starts.get(request)!
      return { time, knownUntil: time, fetched: true }
    }
    const stamp = this.takeStamp(entry.key)
    const time = stamp ? this.atStamp(stamp) : this.at(data.updatedAt)
    const start = this.ended?.entry === entry ? this.ended.start : time
    const knownUntil = Math.min(start, clockTime(data.earliest ?? Infinity))
    this.ended = undefined
    return { time, knownUntil }
  }
}
