// A defined key is `v1:name(arguments)`, as in `v1:issues({label:"bug",page:2})`. Keys reach
// storage, servers and other tabs, so this text must never change: see docs/reference/formats.md.

import { refuse } from '../support/refuse.js'

const PLAIN_NAME = /^[\w$./-]+$/
const TOKEN = /"(?:[^"\\]|\\.)*"|Date\([^)]*\)|[[\]{}]|[^,:[\]{}]+/g
const WORDS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['undefined', undefined],
])

function quoteIfOdd(name: string): string {
  return PLAIN_NAME.test(name) ? name : JSON.stringify(name)
}

/** What every key of a definition starts with, and no key of another one does. */
export function prefixFor(name: string): string {
  return `v1:${quoteIfOdd(name)}(`
}

/** The key for some arguments. */
export function keyFor(prefix: string, args: unknown): string {
  return `${prefix}${args === undefined ? '' : encodeArguments(args)})`
}

/** Tells plain objects, from any realm, from other values. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return !prototype || !Object.getPrototypeOf(prototype)
}

/** One text for all equal values. Refuses what has no such text, by its `path`. */
export function encodeArguments(value: unknown, path = 'args', parents?: unknown[]): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'number' || typeof value === 'boolean') return String(value)
  if (value === null || value === undefined) return String(value)
  if (value instanceof Date && !Number.isNaN(+value)) return `Date(${value.toISOString()})`
  if (parents?.includes(value)) refuse(path, 'a value that does not contain itself')

  const within = [...(parents ?? []), value]
  if (Array.isArray(value)) {
    const items = Array.from(value, (item, at) => encodeArguments(item, `${path}[${at}]`, within))
    return `[${items.join()}]`
  }
  if (!isPlainObject(value) || Object.getOwnPropertySymbols(value).some(isEnumerableIn, value)) {
    refuse(
      path,
      'a plain object, an array, a string, number, bigint or boolean, null or a valid Date',
    )
  }
  const fields = Object.keys(value)
    .filter((name) => value[name] !== undefined)
    .sort()
    .map((name) => `${quoteIfOdd(name)}:${encodeArguments(value[name], `${path}.${name}`, within)}`)
  return `{${fields.join()}}`
}

function isEnumerableIn(this: object, name: symbol): boolean {
  return Object.prototype.propertyIsEnumerable.call(this, name)
}

/** The arguments in a key that starts with `prefix`. */
export function argumentsOf(prefix: string, key: string): unknown {
  const tokens = (key.slice(prefix.length, -1).match(TOKEN) ?? []).reverse()

  function listUntil<Item>(end: string, readItem: () => Item): Item[] {
    const items: Item[] = []
    while ((tokens.at(-1) ?? end) !== end) items.push(readItem())
    tokens.pop()
    return items
  }

  function readField(): [string, unknown] {
    const name = tokens.pop()!
    return [name.startsWith('"') ? JSON.parse(name) : name, readValue()]
  }

  function readValue(): unknown {
    const token = tokens.pop() ?? 'undefined'
    if (token === '[') return listUntil(']', readValue)
    if (token === '{') return Object.fromEntries(listUntil('}', readField))
    if (token.startsWith('"')) return JSON.parse(token)
    if (token.startsWith('Date(')) return new Date(token.slice('Date('.length, -1))
    if (WORDS.has(token)) return WORDS.get(token)
    return token.endsWith('n') ? BigInt(token.slice(0, -1)) : Number(token)
  }

  return readValue()
}
