import type { Entry } from '../../core/cells/entry.js'
import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { isSelector, isString } from '../../core/support/validate.js'
import { matcherOf, type Selector } from '../../core/writes/selectors.js'
import type { CollectionOptions } from './collection.js'
import { mapRecords, type Fields, type IdOf, type Replacer } from './map-records.js'

/** A collection's options, checked, and with their defaults filled in. */
export interface Rules {
  readonly matches: (entry: Entry) => boolean
  readonly idOf: IdOf
  readonly merge: (older: Fields, newer: Fields) => Fields
  /** Rebuilds a key's value with its records replaced. `only` is as for `mapRecords`. */
  readonly pick: (key: string, value: unknown, replace: Replacer, only?: Fields) => unknown
  /** `pick` is the user's, and so may leave records out. */
  readonly filters: boolean
}

/** An id as a string, so that `1` and `'1'` are one, or `undefined` for what is not one. */
export function toId(id: unknown): string | undefined {
  return isString(id) || typeof id === 'number' || typeof id === 'bigint' ? String(id) : undefined
}

/** Checks a collection's options. */
export function rulesOf(options: CollectionOptions<Fields> | undefined): Rules {
  const keys = options?.keys
  // Records usually span definitions, as in `[issue.all, issues.all]`.
  const selectors = (isSelector(keys) ? [keys] : [keys].flat()) as Selector[]
  if (!options || !selectors.every(isSelector)) {
    refuse(
      'keys',
      'a selector for the keys that hold the records, such as { prefix: "/api/todos" }, or an array of selectors',
    )
  }
  for (const name of ['id', 'merge', 'pick'] as const) {
    if (options[name] !== undefined && !isFunction(options[name])) refuse(name, 'a function')
  }
  const {
    id = (record) => record.id as string,
    merge = (older, newer) => ({ ...older, ...newer }),
    pick = (value, take) => take(value),
  } = options
  const matchers = selectors.map((selector) => matcherOf(selector))
  const idOf: IdOf = (value) => toId(id(value))

  return {
    matches: ({ key, tags }) => matchers.some((matches) => matches(key, tags)),
    idOf,
    merge(older, newer) {
      const merged = merge(older, newer)
      if (merged && idOf(merged) === idOf(newer)) return merged
      return refuse('merge', 'a function that returns the combined record, with the same id')
    },
    pick(key, value, replace, only) {
      // A removed record's own key holds `null`, which the user's function need not expect.
      if (value === null || value === undefined) return value
      const view = pick(value, (part) => mapRecords(part, idOf, replace, only) as typeof part, key)
      return view === undefined ? refuse('pick', 'a function that returns the new value') : view
    },
    filters: !!options.pick,
  }
}
