/**
 * A set of objects that, with one member, is just that member. Most keys have one reader, and a
 * `Set` for each is felt in a list of thousands of rows.
 */
export type SmallSet<T extends object> = T | Set<T> | undefined

/** The set with `member` added. */
export function including<T extends object>(set: SmallSet<T>, member: T): SmallSet<T> {
  return set ? (set instanceof Set ? set : new Set([set])).add(member) : member
}

/** The set with `member` removed: `undefined` if that empties it. */
export function excluding<T extends object>(set: SmallSet<T>, member: T): SmallSet<T> {
  return (set instanceof Set ? set.delete(member) && !set.size : set === member) ? undefined : set
}

/** How many members there are. */
export function sizeOf(set: SmallSet<object>): number {
  return set instanceof Set ? set.size : set ? 1 : 0
}

/** A copy of the members, in the order in which they were added. */
export function membersOf<T extends object>(set: SmallSet<T>): T[] {
  return set instanceof Set ? [...set] : set ? [set] : []
}
