import type { Store } from '../cells/store.js'

/** Orders the changes to one key: by `time`, then by `tab`. */
export interface Stamp {
  readonly time: number
  readonly tab: number
}

/** The stamp of a key's last change of value. */
interface History extends Stamp {
  /** The time of its last invalidation, which expires earlier values and replaces none. */
  invalidated: number
}

/** What a tab knows of the order of changes. Times count thousandths of a millisecond. */
export interface TabClock {
  readonly tab: number
  /** The last `clear` that this tab knows of. */
  cleared: number
  /** When it began to listen. It cannot have missed a `clear` after that. */
  since: number
  readonly listeners: Set<unknown>
  /** Two subscriptions to one channel get the same event; only the first applies it. */
  readonly handled: WeakSet<MessageEvent>
  /** Each key's last change, in two generations, of which the older is dropped now and then. */
  recent: Map<string, History>
  earlier: Map<string, History>
}

/** A stamp matters only while a rival message is on its way, so a few thousand are plenty. */
const GENERATION_SIZE = 10_000

/** A store's clock, made on first use. */
export function tabClockOf(store: Store): TabClock {
  return (store.tabClock ??= {
    tab: Math.random(),
    cleared: 0,
    since: 0,
    listeners: new Set(),
    handled: new WeakSet(),
    recent: new Map(),
    earlier: new Map(),
  })
}

/** Turns milliseconds into clock time, leaving room to count changes within one. */
export function clockTime(milliseconds: number = Date.now()): number {
  return milliseconds * 1000
}

/** The last change known for a key. It outlives the entry, so that a `forget` can win too. */
export function lastStamp(clock: TabClock, key: string): History {
  return clock.recent.get(key) ?? clock.earlier.get(key) ?? { time: 0, tab: 0, invalidated: 0 }
}

/** Records a clear. The changes that it drops must not outrank those made after it. */
export function recordClear(clock: TabClock, time: number): void {
  clock.cleared = time
  clock.recent.clear()
  clock.earlier.clear()
}

/** Records a change, unless a later one is known. Returns whether it counts. An invalidation does. */
export function recordStamp(
  clock: TabClock,
  key: string,
  { time, tab }: Stamp,
  event?: string,
): boolean {
  let last = lastStamp(clock, key)
  if (event === 'invalidated') last.invalidated = Math.max(last.invalidated, time)
  else if ((time - last.time || tab - last.tab) > 0) last = { ...last, time, tab }
  else return false
  if (clock.recent.set(key, last).size > GENERATION_SIZE) {
    clock.earlier = clock.recent
    clock.recent = new Map()
  }
  return true
}
