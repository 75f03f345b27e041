import type { Data } from '../../core/cells/state.js'
import { share } from '../../core/support/structural-sharing.js'

/** When a value came from the server. Editing it does not change that. */
export function readAt(data: Data): number {
  return data.readAt ?? data.updatedAt
}

/** Whether `a` came from the server before `b` did. */
export function isOlder(a: Data, b: Data): boolean {
  return (readAt(a) - readAt(b) || (a.serial ?? 0) - (b.serial ?? 0)) < 0
}

/** Whether two values stem from one answer of the server's, and so differ only by edits. */
export function isSameAnswer(a: Data | undefined, b: Data): boolean {
  // Values from storage or from server rendering have no serial number.
  return !!a && (a.serial || b.serial ? a.serial === b.serial : readAt(a) === readAt(b))
}

/** Whether two values have the same contents. */
export function isEqual(a: unknown, b: unknown): boolean {
  return Object.is(share(a, b), a)
}

/** Whether two pages differ at most in simple fields beside their items, such as a total or a time. */
export function hasSameItems(a: unknown, b: unknown): boolean {
  if (!isPlainObject(a) || !isPlainObject(b)) return false
  const nested = (page: object): unknown =>
    Object.entries(page).filter(([, value]) => Object(value) === value)
  return isEqual(nested(a), nested(b))
}

function isPlainObject(value: unknown): value is object {
  return !!value && Object.getPrototypeOf(value) === Object.prototype
}
