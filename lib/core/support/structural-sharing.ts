/** Far deeper than real data, and far shallower than any engine's stack. */
const MAX_DEPTH = 400

/** `Reflect.ownKeys`, which is four times slower than these two calls. */
function namesOf(value: object): PropertyKey[] {
  const names: PropertyKey[] = Object.getOwnPropertyNames(value)
  names.push(...Object.getOwnPropertySymbols(value))
  return names
}

/** A copy of a plain object or array that has `parts` as the values of its fields. */
function rebuild(value: object, names: PropertyKey[], parts: unknown[]): object {
  const copy = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value))
  names.forEach((name, index) => {
    const field = Object.getOwnPropertyDescriptor(value, name)!
    if ('value' in field) field.value = parts[index]
    // Assigning is much faster, and the same for an ordinary field whose name is not inherited.
    if (field.writable && field.enumerable && field.configurable && !(name in copy)) {
      copy[name] = field.value
    } else Object.defineProperty(copy, name, field)
  })
  return Object.isExtensible(value) ? copy : Object.preventExtensions(copy)
}

/**
 * Returns a value equal to `next` that reuses the equal parts of `previous`. Neither is changed.
 * Where a copy could mean something else (a cycle, a proxy that throws) it returns `next` itself.
 */
export function share(previous: unknown, next: unknown): unknown {
  // Remembering results keeps two references to one object as one, and the work linear.
  // `null` marks an object whose parts are being visited.
  const results = new Map<object, object | null>()

  function visit(old: unknown, value: unknown, depth: number): unknown {
    if (old === value || !value || typeof value !== 'object') return value
    const known = results.get(value)
    if (known) return known
    if (known === null || depth > MAX_DEPTH) throw new RangeError()

    const prototype: unknown = Object.getPrototypeOf(value)
    const isDate = prototype === Date.prototype
    const plain = Array.isArray(value) ? Array.prototype : prototype && Object.prototype
    if (prototype !== plain && !isDate) return value

    // Parts with no counterpart are walked too: they may lead back to a parent that we copy.
    const alike = !!old && typeof old === 'object' && Object.getPrototypeOf(old) === prototype
    const names = namesOf(value)
    const oldNames = alike ? namesOf(old) : []
    let equal = alike && names.length === oldNames.length && (!isDate || +old === +value)
    let reuses = false
    results.set(value, null)

    // A loop, as a callback would make each call allocate, even one for a number or a string.
    const parts: unknown[] = Array(names.length)
    for (let index = 0; index < names.length; index++) {
      const name = names[index]!
      // Descriptors, so that no getter runs and `__proto__` is a name like any other.
      const field = Object.getOwnPropertyDescriptor(value, name)!
      const oldField = alike ? Object.getOwnPropertyDescriptor(old, name) : undefined
      const part = (parts[index] = visit(oldField?.value, field.value, depth + 1))
      equal &&=
        name === oldNames[index] &&
        Object.is(part, oldField!.value) &&
        field.get === oldField!.get &&
        field.enumerable === oldField!.enumerable
      reuses ||= !Object.is(part, field.value)
    }

    const result = equal ? old! : reuses && !isDate ? rebuild(value, names, parts) : value
    results.set(value, result)
    return result
  }

  try {
    return visit(previous, next, 0)
  } catch {
    return next
  }
}
