import { startTransition, useDeferredValue, useLayoutEffect, useRef, useState } from 'react'
import type { ContextValue } from './context.js'
import { enlist, hurryLaggers, isCrowded, type Lagger } from './laggers.js'
import type { Observer } from './observer.js'
import type { Frame } from './view.js'

/**
 * A value that lags behind `current` until the tree has rendered with it in the background. Store
 * updates are urgent, so without this a child that suspends on new data would bring the fallback back.
 * `keep` says what to show meanwhile, given what is on screen; `observers` are of the keys shown.
 *
 * `useDeferredValue` is enough for a key's only reader. But it moves on in any transition, and one
 * that renders some readers of a key would leave the rest behind. So these all move in a transition
 * of their own. React holds that up while an async action is pending, hence the second way out:
 *
 *     usually        urgent (old) | own transition (new)
 *     in an action   urgent (old) | deferred (old): overtaken | urgent (old) | deferred (new)
 */
export function useLagging<T>(
  current: T | undefined,
  settings: ContextValue,
  observers: readonly Observer[],
  keep: (onScreen: T, current: T) => T,
): T | undefined {
  const screen = useRef<{ value?: T | undefined; lagger?: Lagger | undefined }>({}).current
  const { value, lagger } = screen
  const kept = value && current && settings.transition !== false ? keep(value, current) : current

  const [arrived, arrive] = useState<T>()
  const [overtaken, overtake] = useState<T>()
  const escaped = useDeferredValue(overtaken)
  const target = [kept, arrived, escaped].includes(current) ? undefined : current
  const inBackground = useDeferredValue(target) === target
  const ahead = inBackground && !(lagger && observers.some(isCrowded)) ? undefined : target
  const shown = ahead ? kept : current

  if (lagger) lagger.isCatchingUp = !ahead
  observers.forEach(hurryLaggers)

  useLayoutEffect(() => {
    screen.value = shown
    if (!ahead) return undefined
    // Only a store update is urgent enough to interrupt a transition.
    const hurry = (): void => {
      screen.value = undefined
      observers[0]!.rerender()
    }
    if (inBackground) overtake(ahead)
    else startTransition(() => arrive(ahead))
    const delist = enlist((screen.lagger = { hurry }), observers)
    return () => {
      screen.lagger = undefined
      delist()
    }
  }, [shown, ahead, ahead && inBackground])
  return shown
}

/** The frame on screen if it may stand in for `frame`: not across a key change or `clear`. */
export function keepFrame<F extends Frame>(onScreen: F | undefined, frame: F): F {
  // Once an owner has committed, what is on screen is its own, or what `keepPrevious` gave it.
  return onScreen?.epoch === frame.epoch && frame.owner.committed ? onScreen : frame
}

/** The frame of one key that belongs on screen. */
export function useShownFrame<F extends Frame>(
  frame: F | undefined,
  settings: ContextValue,
  observer: Observer,
): F | undefined {
  return useLagging(frame, settings, [observer], keepFrame)
}
