import type { KeyCell } from '../core/cell.js'
import { soon } from '../core/util.js'
import type { Observer } from './observer.js'

/** A hook whose committed data is behind the cache. */
export interface Lagger {
  /** A render has had the new data and not committed, perhaps because a child suspends on it. */
  hasTried: boolean
  /** Joins the transition in which the key's readers catch up together. */
  join(): void
  /** Shows the new data urgently. */
  hurry(): void
}

/** The list is kept on the cell: thousands of `WeakMap` entries slow the garbage collector down. */
type Listing = KeyCell & { laggers?: Set<Lagger> }

/** Lists a lagger under the keys of `observers`. */
export function enlist(lagger: Lagger, observers: readonly Observer[]): void {
  for (const { cell } of observers) {
    const list = ((cell as Listing).laggers ??= new Set())
    if (list.size === 1) for (const first of list) first.join()
    if (list.size > 0) lagger.join()
    list.add(lagger)
  }
}

/** Takes it off those lists. */
export function delist(lagger: Lagger, observers: readonly Observer[]): void {
  for (const { cell } of observers) (cell as Listing).laggers!.delete(lagger)
}

/** Whether several hooks lag behind this observer's key. */
export function isCrowded({ cell }: Observer): boolean {
  return ((cell as Listing | undefined)?.laggers?.size ?? 0) > 1
}

/**
 * A new reader of a key starts from the cache's value. If its render pauses, it is a transition that
 * React will commit before the laggers' own, so they must get there first, unless there is a sign
 * that this would bring a fallback back.
 */
export function hurryLaggers(observer: Observer): void {
  const list = (observer.cell as Listing | undefined)?.laggers
  if (!observer.committed && list?.size) hurrySoon(observer, list)
}

function hurrySoon(observer: Observer, list: Set<Lagger>): void {
  soon(() => {
    const laggers = [...list]
    if (observer.committed || laggers.some(({ hasTried }) => hasTried)) return
    for (const lagger of laggers) lagger.hurry()
  })
}
