import { startTransition, useDeferredValue, useLayoutEffect, useRef, useState } from 'react'
import type { ContextValue } from './context.js'
import { enlist, hurryLaggers, isCrowded, type Lagger } from './laggers.js'
import type { Observer } from './observer.js'
import type { Frame } from './view.js'

/** What the last commit left. */
interface Screen<T> {
  value: T | undefined
  /** What was given to `useDeferredValue`. */
  asked: unknown
  lagger: Lagger | undefined
}

/** The readers' own transition to `value` has `arrived`, or else another render has overtaken it. */
interface Note<T> {
  readonly value: T
  readonly arrived?: boolean
}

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
  const screen = useRef<Screen<T>>({
    value: undefined,
    asked: undefined,
    lagger: undefined,
  }).current
  const { value, lagger } = screen
  const kept = value && current && settings.transition !== false ? keep(value, current) : current

  const [note, setNote] = useState<Note<T>>()
  const noted = note?.value === current ? note : undefined
  const target = kept === current || noted?.arrived ? undefined : current
  // Each new thing asked for costs a background render, so at rest ask for the last one again.
  const asked = target ? (noted ?? target) : screen.asked
  const inBackground = useDeferredValue(asked) === asked
  const isFree = inBackground && (noted || !lagger || !observers.some(isCrowded))
  const ahead = isFree ? undefined : target
  const shown = ahead ? kept : current

  if (lagger) lagger.isCatchingUp = !ahead
  observers.forEach(hurryLaggers)

  useLayoutEffect(() => {
    screen.value = shown
    screen.asked = asked
    if (!ahead) return undefined
    if (inBackground) setNote({ value: ahead })
    const delist = enlist(
      (screen.lagger = {
        isCatchingUp: false,
        join() {
          if (!inBackground && !noted)
            startTransition(() => setNote({ value: ahead, arrived: true }))
        },
        // Only a store update is urgent enough to interrupt a transition.
        hurry() {
          screen.value = undefined
          observers[0]!.rerender()
        },
      }),
      observers,
    )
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
