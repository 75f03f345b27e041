import { startTransition, useDeferredValue, useLayoutEffect, useState } from 'react'
import type { HookOptions } from './context.js'
import type { Frame } from './view.js'

/**
 * A value that lags behind `current` until the tree has rendered with it in the background. Store
 * updates are urgent, so without this a child that suspends on new data would bring the fallback back.
 */
export function useLagging<T>(current: T | undefined, settings: HookOptions): T | undefined {
  const wanted = settings.transition === false ? undefined : current
  const deferred = useDeferredValue(wanted)
  const [, joinTransitions] = useState<T>()
  const ahead = deferred === wanted ? undefined : wanted

  // A transition that renders some readers of a key shows them the new value at once. Pending
  // transitions render together, so this brings all the other readers into that same commit.
  useLayoutEffect(() => {
    if (ahead) startTransition(() => joinTransitions(ahead))
  }, [ahead])
  return deferred
}

/** The frame to show: the lagging one only if it is of the same key, or `keepPrevious` allows it. */
export function useShownFrame<F extends Frame>(
  frame: F | undefined,
  settings: HookOptions,
): F | undefined {
  const lagging = useLagging(frame, settings)
  if (!frame || lagging?.epoch !== frame.epoch) return frame
  const sameStore = lagging.owner.store === frame.owner.store
  return lagging.owner === frame.owner || (settings.keepPrevious && sameStore) ? lagging : frame
}
