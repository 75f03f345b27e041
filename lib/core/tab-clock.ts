import type { Store } from './store.js'

/** Orders the changes to one key: by `time`, then by `tab`. */
export interface Stamp {
  readonly time: number
  readonly tab: number
}

/** What a tab knows of the order of changes. Times count thousandths of a millisecond. */
export interface TabClock {
  readonly tab: number
  /** The last `clear` that this tab knows of. */
  cleared: number
  /** When it began to listen. It cannot have missed a `clear` after that. */
  since: number
  listening: number
  /** Each key's last change, in two generations, of which the older is dropped now and then. */
  recent: Map<string, Stamp>
  earlier: Map<string, Stamp>
}

/** A stamp matters only while a rival message is on its way, so a few thousand are plenty. */
const GENERATION_SIZE = 10_000

/** A store's clock, made on first use. */
export function tabClockOf(store: Store): TabClock {
  return (store.tabClock ??= {
    tab: Math.random(),
    cleared: 0,
    since: 0,
    listening: 0,
    recent: new Map(),
    earlier: new Map(),
  })
}

/** Turns milliseconds into clock time, leaving room to count changes within one. */
export function clockTime(milliseconds: number = Date.now()): number {
  return milliseconds * 1000
}

/** The last change known for a key. It outlives the entry, so that a `forget` can win too. */
export function lastStamp(clock: TabClock, key: string): Stamp {
  return clock.recent.get(key) ?? clock.earlier.get(key) ?? { time: 0, tab: 0 }
}

/** Records a clear. The changes that it drops must not outrank those made after it. */
export function recordClear(clock: TabClock, time: number): void {
  clock.cleared = time
  clock.recent.clear()
  clock.earlier.clear()
}

/** Records a change, unless a later one is known. Returns whether it is the latest. */
export function recordStamp(clock: TabClock, key: string, { time, tab }: Stamp): boolean {
  const last = lastStamp(clock, key)
  if ((time - last.time || tab - last.tab) <= 0) return false
  if (clock.recent.set(key, { time, tab }).size > GENERATION_SIZE) {
    clock.earlier = clock.recent
    clock.recent = new Map()
  }
  return true
}
