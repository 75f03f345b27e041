import type { ReadonlySignal } from '@preact/signals-core'
import { createSignal, onCleanup, type Accessor } from 'solid-js'
import { isServer } from 'solid-js/web'
import { mayKeepCopy } from './readers.js'
import { queueFlag, queueValue } from './updates.js'

/**
 * Follows one of the cache's signals until the owner is disposed, and then keeps its last value.
 * A flag waits for the data that changes with it. With `isData`, memos have each change at once.
 */
export function toAccessor<T>(source: ReadonlySignal<T>, isData = false): Accessor<T> {
  let latest = source.peek()
  let isCopied = false
  const [track, set] = createSignal(latest)
  const update = (): void => void set(() => latest)
  if (!isServer) {
    const stop = source.subscribe((value) => {
      if (Object.is(value, latest)) return
      latest = value
      if (isCopied) queueValue(update, 'quiet')
      else queueFlag(update)
    })
    onCleanup(stop)
  }
  return () => {
    isCopied ||= isData && mayKeepCopy()
    // Solid may be told a moment late, but whoever asks gets the latest value.
    return (track(), latest)
  }
}
