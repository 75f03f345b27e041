import type { Box } from '../cells/state.js'

/**
 * A copy of `value` that `postMessage` will deliver unspoiled, or `undefined` if there is none.
 * Cloning throws for a function or a proxy (Svelte's `$state`, Vue's `reactive`), and silently turns
 * an instance of a class into a plain object. Only the proxy can be mended, by copying what it holds.
 */
export function cloneable(value: unknown): Box | undefined {
  const copies = new Map<unknown, unknown>()

  function copy(item: unknown): unknown {
    if (Object(item) !== item) return item
    if (copies.has(item)) return copies.get(item)
    const prototype: unknown = Object.getPrototypeOf(item)

    if (prototype === Map.prototype || prototype === Set.prototype) {
      const result = item instanceof Map ? new Map() : new Set()
      copies.set(item, result)
      ;(item as Map<unknown, unknown>).forEach((part, name) =>
        result instanceof Map ? result.set(copy(name), copy(part)) : result.add(copy(part)),
      )
      return result
    }

    // Told by shape, as an array or an object from another realm is just as plain.
    if (Array.isArray(prototype)) {
      const result = (item as unknown[]).slice()
      copies.set(item, result)
      result.forEach((part, index) => (result[index] = copy(part)))
      return result
    }
    if (!prototype || !Object.getPrototypeOf(prototype)) {
      const result: Record<string, unknown> = { ...(item as object) }
      copies.set(item, result)
      for (const name in result) result[name] = copy(result[name])
      return result
    }

    if (prototype === Date.prototype) return item
    // Only a built-in type comes out as itself. Anything else comes out as its base, or as an `Object`.
    const { name } = structuredClone(item)!.constructor
    if (name !== 'Object' && name === item!.constructor.name) return item
    throw new TypeError()
  }

  try {
    return { value: copy(value) }
  } catch {
    return undefined
  }
}
