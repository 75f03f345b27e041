/** Far deeper than real data, and far shallower than any engine's stack. */
const MAX_DEPTH = 400

/**
 * Returns a value equal to `next` that reuses the equal parts of `previous`. Neither is changed.
 * Where a copy could mean something else (a cycle, a proxy that throws) it returns `next` itself.
 */
export function share(previous: unknown, next: unknown): unknown {
  // Remembering results keeps two references to one object as one, and the work linear.
  const results = new Map<object, object | undefined>()

  function visit(old: unknown, value: unknown, depth: number): unknown {
    if (old === value || !value || typeof value !== 'object') return value
    if (results.get(value)) return results.get(value)
    if (results.has(value) || depth > MAX_DEPTH) throw new RangeError()

    const prototype: unknown = Object.getPrototypeOf(value)
    const isArray = prototype === Array.prototype && Array.isArray(value)
    const isDate = prototype === Date.prototype
    if (prototype && prototype !== Object.prototype && !isArray && !isDate) return value

    // Parts with no counterpart are walked too: they may lead back to a parent that we copy.
    const alike = !!old && typeof old === 'object' && Object.getPrototypeOf(old) === prototype
    const names = Reflect.ownKeys(value)
    const oldNames = alike ? Reflect.ownKeys(old) : []
    let equal = alike && names.length === oldNames.length && (!isDate || +old === +value)
    let fields: PropertyDescriptorMap | undefined
    results.set(value, undefined)

    names.forEach((name, index) => {
      // Descriptors, so that no getter runs and `__proto__` is a name like any other.
      const field = Object.getOwnPropertyDescriptor(value, name)!
      const oldField = alike ? Object.getOwnPropertyDescriptor(old, name) : undefined
      const part = visit(oldField?.value, field.value, depth + 1)
      equal &&=
        name === oldNames[index] &&
        Object.is(part, oldField!.value) &&
        field.get === oldField!.get &&
        field.enumerable === oldField!.enumerable
      if (!Object.is(part, field.value)) {
        fields ??= Object.getOwnPropertyDescriptors(value)
        fields[name]!.value = part
      }
    })

    let result = equal ? (old as object) : value
    if (!equal && fields && !isDate) {
      result = Object.defineProperties(isArray ? [] : Object.create(prototype as null), fields)
      if (!Object.isExtensible(value)) Object.preventExtensions(result)
    }
    results.set(value, result)
    return result
  }

  try {
    return visit(previous, next, 0)
  } catch {
    return next
  }
}
