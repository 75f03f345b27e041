import type { ReadonlySignal } from '@preact/signals-core'
import type { Binding } from './binding.js'

/** The state of the current key. Svelte makes a getter of each field, and Vue a ref. */
export interface BindingFields<T = unknown> {
  /** The value, with optimistic updates applied. */
  readonly data: T | undefined
  /** Tells a cached `undefined` from no value. */
  readonly hasData: boolean
  /** Why the last load failed, even if it was a refetch and the data stayed. */
  readonly error: unknown
  /** The key has nothing of its own to show, and a request is in flight or about to start. */
  readonly isLoading: boolean
  /** A request is in flight, the first load included. */
  readonly isRefetching: boolean
  /** An async mutation is pending. */
  readonly isMutating: boolean
  /** `data` is the `placeholder`. */
  readonly isPlaceholder: boolean
  /** How many attempts of the request in flight have failed. */
  readonly failureCount: number
  /** `true` without a value. Flips on time. */
  readonly isExpired: boolean
  /** When the value stops being fresh. */
  readonly expiresAt: Date | undefined
  /** When the value was last fetched or written. */
  readonly updatedAt: Date | undefined
}

/** Picks one of a binding's signals. */
export type SignalOf = (binding: Binding) => ReadonlySignal<unknown>

/** The signal behind each field, and its value while there is no key. */
export const FIELDS: Record<keyof BindingFields, readonly [pick: SignalOf, withoutKey?: unknown]> =
  {
    data: [({ data }) => data],
    hasData: [({ hasData }) => hasData, false],
    isPlaceholder: [({ isPlaceholder }) => isPlaceholder, false],
    error: [({ error }) => error],
    isLoading: [({ isLoading }) => isLoading, false],
    isRefetching: [({ cell }) => cell.isRefetching, false],
    isMutating: [({ cell }) => cell.isMutating, false],
    failureCount: [({ cell }) => cell.failureCount, 0],
    isExpired: [({ cell }) => cell.isExpired, true],
    expiresAt: [({ cell }) => cell.expiresAt],
    updatedAt: [({ cell }) => cell.updatedAt],
  }
