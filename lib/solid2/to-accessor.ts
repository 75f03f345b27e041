import type { ReadonlySignal } from '@preact/signals-core'
import { createSignal, onCleanup, type Accessor } from 'solid-js'
import { isHydrating, isServer } from './runtime.js'

/**
 * Follows one of the cache's signals until the owner is disposed, and then keeps its last value.
 * A server renders `onServer`, and hydration starts from that, since Solid takes the HTML on trust.
 */
export function toAccessor<T>(source: ReadonlySignal<T>, onServer: T): Accessor<T> {
  if (isServer()) return () => onServer
  // The value is boxed because Solid would call a function.
  let latest = { value: isHydrating() ? onServer : source.peek() }
  // The cache can change while Solid computes, as when a component mounts and starts a request.
  const [box, setBox] = createSignal(latest, { ownedWrite: true })
  onCleanup(
    source.subscribe((value) => {
      if (!Object.is(value, latest.value)) setBox((latest = { value }))
    }),
  )
  return () => box().value
}
