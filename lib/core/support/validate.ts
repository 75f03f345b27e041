import type { DefinedKey, KeyLike } from '../query-key.js'
import { adviceFor } from './advice.js'
import { isFunction } from './util.js'

declare const process: { env: { NODE_ENV?: string } }

/** A test for each option, by name. */
export type Rules = Readonly<Record<string, ((value: unknown) => unknown) | undefined>>

/** Throws the `TypeError` for a bad argument or option. */
export function invalid(name: string, value: unknown): never {
  let advice = ''
  try {
    if (process.env.NODE_ENV !== 'production') advice = adviceFor(name, value)
  } catch {
    // A page with no bundler has no `process`.
  }
  throw new TypeError(`cellquery: invalid ${name}${advice}`)
}

/** Tells strings from other values. */
export function isString(value: unknown): value is string {
  return typeof value === 'string'
}

/** Tells arrays of strings from other values. */
export function isStrings(value: unknown): value is readonly string[] {
  return Array.isArray(value) && value.every(isString)
}

/** Tells booleans from other values. */
export function isBoolean(value: unknown): value is boolean {
  return typeof value === 'boolean'
}

/** Whether this is a count or a duration. */
export function isAmount(value: unknown): value is number {
  return typeof value === 'number' && value >= 0
}

/** Tells what a query definition returns from other values. */
export function isDefinedKey(value: unknown): value is DefinedKey {
  const key = value as Partial<DefinedKey> | undefined
  return typeof key === 'object' && isString(key?.key) && isFunction(key.options?.fetcher)
}

/** Whether this is a key of either kind. */
export function isKey(value: unknown): value is KeyLike {
  return isString(value) || isDefinedKey(value)
}

/** Whether this is a key or an array of them: a selector that counts even for keys not yet known. */
export function isExplicit(value: unknown): value is KeyLike | readonly KeyLike[] {
  return isKey(value) || (Array.isArray(value) && value.every(isKey))
}

/** Whether `select` takes this value. */
export function isSelector(value: unknown): boolean {
  const { prefix, tags, all } = Object(value) as Record<string, unknown>
  return (
    isExplicit(value) ||
    // A definition is a function too, but as a test of keys it would match them all.
    (isFunction(value) && !all) ||
    value instanceof RegExp ||
    (tags === undefined ? isString(prefix) : prefix === undefined && isStrings(tags))
  )
}

// Checked by shape, since objects from another realm or a polyfill fail `instanceof`.
const hasMethods =
  (...names: string[]) =>
  (value: unknown): boolean =>
    names.every((name) => isFunction((value as Record<string, unknown> | null)?.[name]))

const isAmountOrFunction = (value: unknown): boolean => isAmount(value) || isFunction(value)
const isCache = /* @__PURE__ */ hasMethods('get', 'set', 'delete', 'keys')
const isTarget = /* @__PURE__ */ hasMethods('addEventListener')

const optionRules: Rules = {
  fetcher: isFunction,
  expiration: isFunction,
  optimistic: isFunction,
  onError: isFunction,
  stale: isBoolean,
  removeOnError: isBoolean,
  fresh: isBoolean,
  structuralSharing: isBoolean,
  retry: isAmountOrFunction,
  retryDelay: isAmountOrFunction,
  tags: (value) => isStrings(value) || isFunction(value),
  invalidate: isSelector,
  gcTime: isAmount,
  maxEntries: isAmount,
  itemsCache: isCache,
  resolversCache: isCache,
  signal: isTarget,
  events: isTarget,
  broadcast: /* @__PURE__ */ hasMethods('postMessage'),
}

/** Throws unless `key` is a string. */
export function checkKey(key: unknown): asserts key is string {
  if (!isString(key)) invalid('key', key)
}

/** The string of a key of either kind. Throws for anything else. */
export function keyOf(key: unknown): string {
  return isString(key) ? key : isDefinedKey(key) ? key.key : invalid('key', key)
}

/** Throws for an option of the wrong type. Unknown names pass, as layers above add their own. */
export function checkOptions(options: object | undefined, rules: Rules = optionRules): void {
  if (options === undefined) return
  if (!options || typeof options !== 'object') invalid('options', options)
  for (const name in options) {
    const value = (options as Record<string, unknown>)[name]
    if (value !== undefined && rules[name]?.(value) === false) invalid(name, value)
  }
}

const consumerRules: Rules = {
  refetchOnFocus: isBoolean,
  refetchOnConnect: isBoolean,
  focusInterval: isAmount,
  refetchInterval: isAmountOrFunction,
  refetchWhileHidden: isBoolean,
  keepPrevious: isBoolean,
  clearOnForget: isBoolean,
}

/** Throws for a consumer option, or a fetch option, of the wrong type. */
export function checkConsumerOptions(options: object | undefined): void {
  checkOptions(options)
  checkOptions(options, consumerRules)
}
