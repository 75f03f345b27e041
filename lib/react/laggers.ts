import type { KeyCell } from '../core/cell.js'
import { soon } from '../core/util.js'
import type { Observer } from './observer.js'

/** A hook whose committed data is behind the cache. */
export interface Lagger {
  /** Its last render had the new data, and has yet to commit. */
  isCatchingUp: boolean
  /** Joins the transition in which the key's readers catch up together. */
  readonly join: () => void
  /** Shows the new data urgently. */
  readonly hurry: () => void
}

const byCell = /* @__PURE__ */ new WeakMap<KeyCell, Set<Lagger>>()

/** Lists a lagger under the keys of `observers`, until the result is called. */
export function enlist(lagger: Lagger, observers: readonly Observer[]): () => void {
  const lists = observers.map(({ cell }) => {
    let list = byCell.get(cell!)
    if (!list) byCell.set(cell!, (list = new Set()))
    if (list.size === 1) for (const first of list) first.join()
    if (list.size > 0) lagger.join()
    return list.add(lagger)
  })
  return () => lists.forEach((list) => list.delete(lagger))
}

/** Whether several hooks lag behind this observer's key. */
export function isCrowded({ cell }: Observer): boolean {
  return (byCell.get(cell!)?.size ?? 0) > 1
}

/**
 * A new reader of a key starts from the cache's value. If its render pauses, it is a transition that
 * React will commit before the laggers' own, so they must get there first.
 */
export function hurryLaggers(observer: Observer): void {
  const list = observer.committed ? undefined : byCell.get(observer.cell!)
  if (!list?.size) return
  soon(() => {
    const laggers = [...list]
    if (observer.committed || laggers.some(({ isCatchingUp }) => isCatchingUp)) return
    for (const lagger of laggers) lagger.hurry()
  })
}
