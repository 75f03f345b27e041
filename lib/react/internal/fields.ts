import type { Snapshot } from './key-view.js'

/** The fields of a snapshot that a component can read. */
export type Field = Exclude<keyof Snapshot, 'failure'>

/** A bit for each field, so that a set of them is a number and not one more object for each hook. */
export const BITS: Readonly<Record<Field, number>> = {
  epoch: 1,
  data: 2,
  isPending: 4,
  isLoading: 8,
  isLoadingMore: 16,
  error: 32,
  expiresAt: 64,
  isExpired: 128,
  isRefetching: 256,
  isMutating: 512,
}

/** Whether two snapshots differ in any of a set of fields. */
export function differ(a: Snapshot, b: Snapshot, fields: number): boolean {
  let name: Field
  for (name in BITS) if (fields & BITS[name] && !Object.is(a[name], b[name])) return true
  return false
}
