import type { Selector } from '../../core/writes/selectors.js'

/** A result, or a promise of it. */
type Eventually<T> = T | PromiseLike<T>

/** Which keys hold records of one kind, and how to find and combine them. */
export interface CollectionOptions<T = unknown, View = unknown> {
  /** The keys whose values hold the records. */
  readonly keys: Selector | readonly Selector[]
  /** A record's id, or `undefined` for an object that is no record. Default: its `id` field. */
  readonly id?: ((record: T) => string | number | bigint | undefined) | undefined
  /** Combines two versions of a record. Default `{ ...older, ...newer }`. */
  readonly merge?: ((older: T, newer: T) => T) | undefined
  /**
   * Rebuilds a key's value from the collection. `take` gives the current version of a record
   * (`null` if removed) or of a list of records. Must be pure, and accept its own result.
   */
  readonly pick?: ((value: View, take: <Part>(part: Part) => Part, key: string) => View) | undefined
}

/** The records that many keys share. Every method works when destructured. `1` and `'1'` are one id. */
export interface Collection<T = unknown> {
  /** A record with its optimistic changes, if any cached value holds it. Untracked. */
  readonly peek: (id: string | number | bigint) => T | undefined
  /** The ids of the records that cached values hold. Untracked. */
  readonly ids: () => string[]
  /**
   * Sets some fields of a record in every value that holds it. A promise or function that gives
   * nothing confirms the optimistic fields. Resolves with the record, if it is held.
   */
  readonly update: (
    id: string | number | bigint,
    fields:
      | Partial<T>
      | PromiseLike<Partial<T> | null | void>
      | ((current: T | undefined) => Eventually<Partial<T> | null | void>),
    options?: {
      /** Fields to show meanwhile. A function must be pure: it runs again on newer data. */
      readonly optimistic?: Partial<T> | ((current: T) => Partial<T>) | undefined
      /** Keys to invalidate on success. */
      readonly invalidate?: Selector | undefined
    },
  ) => Promise<T | undefined>
  /** Takes a record out of every value that holds it: at once, or when `work` succeeds. */
  readonly remove: (
    id: string | number | bigint,
    work?: PromiseLike<unknown> | (() => unknown),
    options?: {
      /** Hide the record meanwhile. Default `false`. */
      readonly optimistic?: boolean | undefined
      /** Keys to invalidate on success. */
      readonly invalidate?: Selector | undefined
    },
  ) => Promise<void>
}
