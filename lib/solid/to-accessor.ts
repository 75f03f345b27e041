import type { ReadonlySignal } from '@preact/signals-core'
import { createSignal, onCleanup, type Accessor } from 'solid-js'
import { isServer } from 'solid-js/web'
import { trace } from './internals.js'
import { queueFlag } from './update-queue.js'

/** Follows one of the cache's signals until the owner is disposed, and then keeps its last value. */
export function toAccessor<T>(source: ReadonlySignal<T>): Accessor<T> {
  let latest = source.peek()
  const [get, set] = createSignal(latest)
  const track = trace(get)
  const update = (): void => void set(() => latest)
  if (!isServer) {
    const stop = source.subscribe((value) => {
      if (Object.is(value, latest)) return
      latest = value
      queueFlag(update, track)
    })
    onCleanup(stop)
  }
  // Solid may be told a moment late, but whoever asks gets the latest value.
  return () => (track(), latest)
}
