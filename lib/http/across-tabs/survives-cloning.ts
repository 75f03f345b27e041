/**
 * Whether a structured clone would be the same kind of thing throughout. Cloning throws for a
 * function, but turns an instance of a class into a plain object without a word.
 */
export function survivesCloning(value: unknown): boolean {
  const containers = [Object, Array, Map, Set].map((type): unknown => type.prototype)
  const leaves = [Date, RegExp, ArrayBuffer, Blob, File].map((type): unknown => type.prototype)
  // A set visits what is added on the way, and each thing once, so cycles and depth are no trouble.
  const found = new Set([value])
  for (const item of found) {
    if (typeof item !== 'object' || item === null || ArrayBuffer.isView(item)) continue
    const prototype: unknown = Object.getPrototypeOf(item)
    if (leaves.includes(prototype)) continue
    if (prototype && !containers.includes(prototype)) return false
    const isCollection = item instanceof Map || item instanceof Set
    for (const part of isCollection ? item : Object.values(item)) {
      if (typeof part === 'object') found.add(part)
    }
  }
  return true
}
