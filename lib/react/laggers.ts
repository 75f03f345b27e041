import type { KeyCell } from '../core/cells/cell.js'
import { soon } from '../core/support/util.js'
import {
  excluding,
  including,
  membersOf,
  sizeOf,
  type Few,
} from '../signals/consumers/small-set.js'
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
type Listing = KeyCell & { laggers?: Few<Lagger> }

/** Lists a lagger under the keys of `observers`. */
export function enlist(lagger: Lagger, observers: readonly Observer[]): void {
  for (const observer of observers) {
    const cell = observer.cell as Listing
    const { laggers } = cell
    if (sizeOf(laggers) === 1) membersOf(laggers)[0]!.join()
    if (laggers) lagger.join()
    cell.laggers = including(laggers, lagger)
  }
}

/** Takes it off those lists. */
export function delist(lagger: Lagger, observers: readonly Observer[]): void {
  for (const observer of observers) {
    const cell = observer.cell as Listing
    cell.laggers = excluding(cell.laggers, lagger)
  }
}

/** Whether several hooks lag behind this observer's key. */
export function isCrowded({ cell }: Observer): boolean {
  return sizeOf((cell as Listing | undefined)?.laggers) > 1
}

/**
 * A new reader of a key starts from the cache's value. If its render pauses, it is a transition that
 * React will commit before the laggers' own, so they must get there first, unless there is a sign
 * that this would bring a fallback back.
 */
export function hurryLaggers(observer: Observer): void {
  if (!observer.committed && (observer.cell as Listing | undefined)?.laggers) hurrySoon(observer)
}

function hurrySoon(observer: Observer): void {
  soon(() => {
    const laggers = membersOf((observer.cell as Listing).laggers)
    if (observer.committed || laggers.some(({ hasTried }) => hasTried)) return
    for (const lagger of laggers) lagger.hurry()
  })
}
