import { clip, count } from './format.js'

/** A labelled part of a value. */
export type Part = readonly [label: string, value: unknown]

/** The parts of a value, made only as far as they are asked for. */
export interface Parts {
  readonly size: number
  first(amount: number): Part[]
}

/** A longer string opens into lines of this length. */
const LINE_LENGTH = 60

const NONE: Parts = { size: 0, first: () => [] }

/** Stands for what cannot be shown, and is shown as its text. */
export class Placeholder {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

/** Listing the names in an object with more than this many is too slow to do on each redraw. */
const MANY_NAMES = 1000

const hugeObjects = /* @__PURE__ */ new WeakMap<object, readonly (string | symbol)[]>()

function namesOf(object: object): readonly (string | symbol)[] {
  const names = hugeObjects.get(object) ?? Reflect.ownKeys(object)
  if (names.length > MANY_NAMES) hugeObjects.set(object, names)
  return object instanceof Error ? names.filter((name) => name !== 'stack') : names
}

/** A getter is never run: it might fetch, subscribe or throw. */
function property(object: object, name: PropertyKey): unknown {
  const found = Object.getOwnPropertyDescriptor(object, name)
  return !found
    ? new Placeholder('(empty)')
    : 'value' in found
      ? found.value
      : new Placeholder('(getter)')
}

function indexed(size: number, part: (index: number) => Part): Parts {
  return {
    size,
    first: (amount) => Array.from({ length: Math.min(amount, size) }, (_, index) => part(index)),
  }
}

function iterated<T>(
  source: Iterable<T>,
  size: number,
  part: (item: T, index: number) => Part,
): Parts {
  return {
    size,
    first(amount) {
      const items = source[Symbol.iterator]()
      return indexed(size, (index) => part(items.next().value as T, index)).first(amount)
    },
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

function isList(value: unknown): value is ArrayLike<unknown> & object {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value)
}

/** What a value opens into. A proxy may make this, or `first`, throw. */
export function partsOf(value: unknown): Parts {
  if (typeof value === 'string' && value.length > LINE_LENGTH) {
    return indexed(Math.ceil(value.length / LINE_LENGTH), (line) => [
      String(line * LINE_LENGTH),
      value.slice(line * LINE_LENGTH, (line + 1) * LINE_LENGTH),
    ])
  }
  if (!isObject(value) || value instanceof Placeholder || value instanceof RegExp) return NONE
  if (isList(value))
    return indexed(value.length, (index) => [String(index), property(value, index)])
  if (value instanceof ArrayBuffer) return partsOf(new Uint8Array(value))
  if (value instanceof Set)
    return iterated(value, value.size, (item, index) => [String(index), item])
  if (value instanceof Map) {
    return iterated(value, value.size, ([key, item], index) =>
      isObject(key) ? [String(index), { key, value: item }] : [summary(key), item],
    )
  }
  if (typeof Headers === 'function' && value instanceof Headers) {
    return partsOf(Object.fromEntries(value))
  }
  const own = namesOf(value)
  return indexed(own.length, (index) => [
    clip(String(own[index]), LINE_LENGTH),
    property(value, own[index]!),
  ])
}

/** A value in a few words, with nothing of its parts. */
function summary(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(clip(value, LINE_LENGTH))
  if (typeof value === 'bigint') return `${clip(String(value), LINE_LENGTH)}n`
  if (typeof value === 'function') return `ƒ ${clip(value.name, LINE_LENGTH)}()`
  if (!isObject(value)) return Object.is(value, -0) ? '-0' : clip(String(value), LINE_LENGTH)
  if (value instanceof Placeholder) return value.text
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date'
  if (value instanceof Error) return clip(`${value.name}: ${value.message}`, 300)
  if (value instanceof RegExp || value instanceof URL || value instanceof URLSearchParams) {
    return clip(value.toString(), 300)
  }
  const kind = (Object.getPrototypeOf(value) as object | null)?.constructor?.name ?? 'Object'
  const sized = isList(value) || [Map, Set, ArrayBuffer].some((type) => value instanceof type)
  if (sized) return `${kind}(${count(partsOf(value).size)})`
  return kind === 'Object' ? '{…}' : clip(kind, LINE_LENGTH)
}

/** A value in one short line. Never throws. */
export function preview(value: unknown): string {
  try {
    const text = summary(value)
    if (text !== '{…}') return text
    const parts = partsOf(value)
    const shown = parts.first(4).map(([label, part]) => `${label}: ${summary(part)}`)
    if (parts.size > shown.length) shown.push('…')
    return shown.length > 0 ? `{ ${shown.join(', ')} }` : '{}'
  } catch {
    return '(unreadable)'
  }
}
