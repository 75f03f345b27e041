import { computed, type ReadonlySignal } from '@preact/signals-core'
import type { AnyKey, KeyLike } from '../../core/query-key.js'
import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { isDefinedKey, keyOf } from '../../core/support/validate.js'

/** A key, a signal of one, or a function that reads signals to make one. `null` means "not yet". */
export type KeySource<T = unknown> =
  | KeyLike<T>
  | null
  | ReadonlySignal<KeyLike<T> | null>
  | (() => KeyLike<T> | null)

/** A key of either kind. `null`, `undefined` and `false` mean "not yet". */
export type MaybeKey<T = unknown> = KeyLike<T> | null | undefined | false

/** Gives the current key. `null`, `undefined` and `false` mean "not yet". */
export type KeyFunction<T = unknown> = () => KeyLike<T> | null | undefined | false

/** Throws unless `key` is a function: a plain string would not follow the state it was made from. */
export function checkKeyFunction(key: unknown): void {
  if (!isFunction(key)) refuse('key', 'a function, such as () => "/api/users/1"')
}

/** A key, with every way of saying "not yet" as `null`. */
export function toKey(result: MaybeKey): AnyKey | null {
  return result === false ? null : (result ?? null)
}

/** Whether two keys name one entry. A definition makes a new object on each call. Never throws. */
export function isSameKey(a: unknown, b: unknown): boolean {
  return (isDefinedKey(a) ? a.key : a) === (isDefinedKey(b) ? b.key : b)
}

/** A signal of the current key. A bad fixed key throws now; a bad reactive one, when read. */
export function keySignal(source: KeySource): ReadonlySignal<AnyKey | null> {
  const isSignal = typeof source === 'object' && source !== null && 'peek' in source
  if (!isSignal && !isFunction(source) && source !== null) keyOf(source)
  let last: AnyKey | null = null
  return computed(() => {
    const key = isSignal ? source.value : isFunction(source) ? source() : source
    if (key !== null) keyOf(key)
    return isSameKey(key, last) ? last : (last = key)
  })
}
