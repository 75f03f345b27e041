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

/** Whether `select` takes this value. */
export function isSelector(value: unknown): boolean {
  const { prefix, tags } = Object(value) as Record<string, unknown>
  return (
    isString(value) ||
    isStrings(value) ||
    isFunction(value) ||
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

/** Throws for an option of the wrong type. Unknown names pass, as layers above add their own. */
export function checkOptions(options: object | undefined, rules: Rules = optionRules): void {
  if (options === undefined) return
  if (!options || typeof options !== 'object') invalid('options', options)
  for (const name in options) {
    const value = (options as Record<string, unknown>)[name]
    if (value !== undefined && rules[name]?.(value) === false) invalid(name, value)
  }
}
