import { computed, toRaw, toValue, type ComputedRef, type Ref } from 'vue'
import type { AnyKey } from '../core/query-key.js'
import { keyOf } from '../core/support/validate.js'
import { isSameKey, toKey, type MaybeKey } from '../signals/views/key-source.js'

/** A key, a ref of one, or a getter. `null`, `undefined` and `false` mean "not yet". */
export type KeyInput<T = unknown> = MaybeKey<T> | Readonly<Ref<MaybeKey<T>>> | (() => MaybeKey<T>)

/** The current key. A defined key keeps its identity for as long as its string is the same. */
export function keyRef(input: KeyInput): ComputedRef<AnyKey | null> {
  return computed((last: AnyKey | null = null) => {
    const key = toKey(toRaw(toValue(input as () => MaybeKey<unknown>)))
    if (key !== null) keyOf(key)
    return isSameKey(key, last) ? last : key
  })
}
