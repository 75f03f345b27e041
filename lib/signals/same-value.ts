import type { Box } from '../core/cells/state.js'

/** Whether both hold the very same value, or neither holds one. */
export function isSameValue(a: Box | undefined, b: Box | undefined): boolean {
  return a && b ? Object.is(a.value, b.value) : a === b
}

/** Whether two objects have the very same value in each field. */
export function haveSameFields(a: object, b: object): boolean {
  return (Object.keys({ ...a, ...b }) as never[]).every((name) => Object.is(a[name], b[name]))
}
