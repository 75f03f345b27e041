import { haveSameItems } from './util.js'

/** Far deeper than real data, and far shallower than any engine's stack. A cycle ends here too. */
const MAX_DEPTH = 400

type Fields = Record<PropertyKey, unknown>

/** The promises of values that our own fetchers have parsed from JSON, and no other code has seen. */
export const parsedAnswers = /* @__PURE__ */ new WeakSet<object>()

/** `Reflect.ownKeys`, which is four times slower than these two calls. */
function namesOf(value: object): PropertyKey[] {
  const names: PropertyKey[] = Object.getOwnPropertyNames(value)
  const symbols = Object.getOwnPropertySymbols(value)
  return symbols.length > 0 ? [...names, ...symbols] : names
}

/** A copy of a plain object or array in which the fields at the indexes of `parts` have those values. */
function rebuild(value: object, names: PropertyKey[], parts: unknown[]): object {
  const copy = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value))
  names.forEach((name, index) => {
    const field = Object.getOwnPropertyDescriptor(value, name)!
    if (parts[index]) field.value = parts[index]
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
 * `areParsed` says that both are as `JSON.parse` makes them, which spares most of the checks.
 */
export function share(previous: unknown, next: unknown, areParsed?: boolean): unknown {
  try {
    return areParsed ? shareParsed(previous, next) : shareAny(previous, next, 0, new Map())
  } catch {
    return next
  }
}

/** Remembering `results` keeps two references to one object as one, and the work linear. */
function shareAny(
  old: unknown,
  value: unknown,
  depth: number,
  results: Map<object, object>,
): unknown {
  if (old === value || !value || typeof value !== 'object') return value
  const known = results.get(value)
  if (known) return known
  if (depth > MAX_DEPTH) throw new RangeError()

  const prototype: unknown = Object.getPrototypeOf(value)
  const isDate = prototype === Date.prototype
  const plain = Array.isArray(value) ? Array.prototype : prototype && Object.prototype
  if (prototype !== plain && !isDate) return value

  // Parts with no counterpart are walked too: they may lead back to a parent that we copy.
  const alike = !!old && typeof old === 'object' && Object.getPrototypeOf(old) === prototype
  const names = namesOf(value)
  let equal = alike && (!isDate || +old === +value)
  let parts: unknown[] | undefined

  for (let index = 0; index < names.length; index++) {
    const name = names[index]!
    // Descriptors, so that no getter runs and `__proto__` is a name like any other.
    const field = Object.getOwnPropertyDescriptor(value, name)!
    const oldField = alike ? Object.getOwnPropertyDescriptor(old, name) : undefined
    let part: unknown = field.value
    if (typeof part === 'object') {
      part = shareAny(oldField?.value, part, depth + 1, results)
      if (part !== field.value) (parts ??= Array(names.length))[index] = part
    }
    equal &&=
      field.enumerable === oldField?.enumerable &&
      field.get === oldField!.get &&
      Object.is(part, oldField!.value)
  }

  // The old names are listed last, as a large array that has changed need not pay for that.
  equal &&= haveSameItems(names, namesOf(old!))
  const result = equal ? old! : parts && !isDate ? rebuild(value, names, parts) : value
  results.set(value, result)
  return result
}

/** Parsed JSON is a tree of ordinary fields. One that is too deep throws, and is stored as it came. */
function shareParsed(old: unknown, value: unknown): unknown {
  if (typeof old !== 'object' || typeof value !== 'object' || !old || !value) return value
  if (Array.isArray(value)) {
    if (!Array.isArray(old)) return value
    const items = value.map((item, index) => shareParsed(old[index], item))
    return haveSameItems(items, old) ? old : items
  }
  if (Array.isArray(old)) return value

  const oldNames = Object.keys(old)
  // Most objects come out equal, so the copy is put off until a field does not.
  let equalFields = 0
  let copy: Fields | undefined
  for (const name in value) {
    if (!Object.prototype.hasOwnProperty.call(value, name)) continue
    const isInPlace = !copy && name === oldNames[equalFields]
    const oldPart = isInPlace || Object.hasOwn(old, name) ? (old as Fields)[name] : undefined
    let part = (value as Fields)[name]
    if (typeof part === 'object') part = shareParsed(oldPart, part)
    if (isInPlace && Object.is(part, oldPart)) equalFields++
    else (copy ??= { ...value })[name] = part
  }
  if (!copy && equalFields === oldNames.length) return old
  copy ??= { ...value }
  for (const name of oldNames.slice(0, equalFields)) copy[name] = (old as Fields)[name]
  return copy
}
