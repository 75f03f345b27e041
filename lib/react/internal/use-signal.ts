import type { ReadonlySignal } from '@preact/signals-core'
import { useInsertionEffect, useReducer, useState, useSyncExternalStore } from 'react'
import { noop } from '../../core/support/util.js'

/**
 * The value of a signal, or `onServer` in a server's HTML. Changes render at once, inside an async
 * action too, and reach a hidden `<Activity>`, so that nothing from before `clear` is shown again.
 */
export function useSignal<T>(signal: ReadonlySignal<T>, onServer: T): T {
  const [, rerender] = useReducer((count: number) => count + 1, 0)
  const [listener] = useState(() => ({
    // A component that has only ever been hidden has not subscribed.
    notify: rerender,
    subscribe: (notify: () => void) => ((listener.notify = notify), noop),
  }))
  // Only this kind of effect lasts while hidden. It may not cause a render itself.
  useInsertionEffect(() => {
    let runs = 0
    return signal.subscribe(() => runs++ > 0 && listener.notify())
  }, [signal, listener])
  return useSyncExternalStore(
    listener.subscribe,
    () => signal.peek(),
    () => onServer,
  )
}
