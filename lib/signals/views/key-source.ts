import { computed, type ReadonlySignal } from '@preact/signals-core'
import type { Key } from '../../core/query-key.js'
import { isFunction } from '../../core/support/util.js'
import { checkKey } from '../../core/support/validate.js'

/** A key, a signal of one, or a function that reads signals to make one. `null` means "not yet". */
export type KeySource<T = unknown> =
  | Key<T>
  | null
  | ReadonlySignal<Key<T> | null>
  | (() => Key<T> | null)

/** A signal of the current key. A bad fixed key throws now; a bad reactive one, when read. */
export function keySignal(source: KeySource): ReadonlySignal<string | null> {
  const isSignal = typeof source === 'object' && source !== null && 'peek' in source
  if (!isSignal && !isFunction(source) && source !== null) checkKey(source)
  return computed(() => {
    const key: unknown = isSignal ? source.value : isFunction(source) ? source() : source
    if (key !== null) checkKey(key)
    return key
  })
}
