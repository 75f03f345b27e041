/**
 * A set of objects that, with one member, is just that member. Most keys have one reader, and a
 * `Set` for each is felt in a list of thousands of rows.
 */
export type Few<T extends object> = T | Set<T> | undefined

/** The set with `member` added. */
export function including<T extends object>(few: Few<T>, member: T): Few<T> {
  return few ? (few instanceof Set ? few : new Set([few])).add(member) : member
}

/** The set with `member` removed: `undefined` if that empties it. */
export function excluding<T extends object>(few: Few<T>, member: T): Few<T> {
  return (few instanceof Set ? few.delete(member) && !few.size : few === member) ? undefined : few
}

/** How many members there are. */
export function sizeOf(few: Few<object>): number {
  return few instanceof Set ? few.size : few ? 1 : 0
}

/** A copy of the members, in the order in which they were added. */
export function membersOf<T extends object>(few: Few<T>): T[] {
  return few instanceof Set ? [...few] : few ? [few] : []
}
