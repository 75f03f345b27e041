import { untrack } from 'svelte'
import { createSubscriber } from 'svelte/reactivity'
import type { AnyKey } from '../core/query-key.js'
import { keyOf } from '../core/support/validate.js'
import { startEffect, whileMounted } from './tracking.js'
import type { View } from './view.js'

/**
 * Returns a function that gives the view of the current key, and keeps that key active while the
 * component or any effect that has called the function is mounted. Meanwhile, `onCurrent` runs in
 * an effect for the key on screen.
 *
 * While an `await` for a new key is pending, Svelte runs one effect for the old key and the new in
 * turn. So effects hold the resource and not a key, and a key ends only when a change commits.
 */
export function followKey(
  currentKey: () => AnyKey | null,
  open: (key: AnyKey, last: View | undefined) => View,
  onCurrent: (view: View) => void,
): () => View | undefined {
  const active = new Map<string, { view: View; release: () => void }>()
  let isHeld = false
  let last: View | undefined

  function viewOf(given: AnyKey): View {
    const key = keyOf(given)
    const isCurrent = last?.binding.key === key && !last.ended
    const view = active.get(key)?.view ?? (isCurrent ? last! : open(given, last))
    if (isHeld && !active.has(key)) active.set(key, { view, release: view.retain() })
    return (last = view)
  }

  // The key function runs in the reader's own effect, so no field ever lags behind the key.
  function current(): View | undefined {
    const key = currentKey()
    return key === null ? undefined : untrack(() => viewOf(key))
  }

  function releaseAllBut(kept?: View): void {
    for (const [key, { view, release }] of active) {
      if (view === kept) continue
      active.delete(key)
      release()
    }
  }

  const hold = createSubscriber(() => {
    isHeld = true
    const stop = startEffect(() => {
      try {
        const view = current()
        releaseAllBut(view)
        if (view) onCurrent(view)
      } catch {
        // Readers of the fields get this error, where a boundary can catch it.
        releaseAllBut()
      }
    })
    return () => {
      isHeld = false
      stop()
      releaseAllBut()
    }
  })

  whileMounted(hold)
  return () => (hold(), current())
}
