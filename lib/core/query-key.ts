import { merge, type ConsumerOptions } from './options.js'
import { checkKey, checkOptions, invalid, isDefinedKey } from './support/validate.js'

declare const valueType: unique symbol

/** Carries the type of a value at compile time. */
export interface Typed<T> {
  readonly [valueType]?: (value: T) => T
}

/** A key that carries the type of its value. At run time it is a plain string. */
export type Key<T = unknown> = string & { readonly [valueType]?: (value: T) => T }

/** What a query definition returns: a key with its options. Accepted wherever a key is. */
export interface DefinedKey<T = unknown> {
  readonly key: Key<T>
  readonly options: ConsumerOptions<T>
}

/** A key of either kind, whose value is of type `T`. */
export type KeyLike<T = unknown> = Key<T> | DefinedKey<T>

/** A key of either kind, whatever the type of its value. */
export type AnyKey =
  | string
  | { readonly key: string; readonly options: { readonly fetcher?: unknown } }

/** A definition's fetcher leads back to the definition, for code that has only a key and its options. */
export interface DefinedFetcher {
  readonly withOptions?: (key: string) => DefinedKey
  /** Its calls share requests, through `fetchMany`. */
  readonly isBatched?: boolean
}

/** The options for a use of a key: `given`, which is checked, over those of its definition if it has one. */
export function optionsFor<Given extends object | undefined>(key: unknown, given: Given): Given {
  checkOptions(given)
  return isDefinedKey(key) ? (merge(key.options, given) as Given) : given
}

type Param = string | number | bigint | boolean | Date | null | undefined

/**
 * Makes a typed key. `params` become a query string sorted by name, so that their order does not
 * matter. `undefined` is left out, and an array repeats its name.
 */
export function queryKey<T = unknown>(
  path: string,
  params: Readonly<Record<string, Param | readonly Param[]>> | URLSearchParams = {},
): Key<T> {
  checkKey(path)
  const isSearch = params instanceof URLSearchParams
  // A Map or a FormData has no fields to list, so all of them would share one key.
  if (!isSearch && (Object(params) !== params || Symbol.iterator in params)) {
    invalid('params', params)
  }
  const added = new URLSearchParams()
  // Sorted by hand, since React Native's `URLSearchParams` cannot.
  const pairs = [...(isSearch ? params : Object.entries(params))]
  for (const [name, values] of pairs.sort(([a], [b]) => (a < b ? -1 : +(a > b)))) {
    for (const value of [values].flat()) {
      if (value instanceof Date && !Number.isNaN(+value)) added.append(name, value.toISOString())
      // Every object would read "[object Object]", and so share one key.
      else if (Object(value) === value) invalid('params', value)
      else if (value !== undefined) added.append(name, String(value))
    }
  }
  const search = added.toString()
  if (!search) return path
  return path.replace(/^[^#]*/, (base) => base + (base.includes('?') ? '&' : '?') + search)
}
