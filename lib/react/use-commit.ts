import { useDeferredValue, useLayoutEffect, useState } from 'react'
import type { HookOptions, QueryTransitionContextValue } from './context.js'
import { delist, enlist, hurryLaggers, isCrowded } from './laggers.js'
import type { Observer } from './observer.js'
import type { Note, Screen } from './screen.js'
import type { Frame } from './view.js'

/** One render of a hook. */
export interface Rendering {
  readonly screen: Screen
  /** Of the keys shown. */
  readonly observers: readonly Observer[]
  readonly settings: HookOptions
  readonly transition: QueryTransitionContextValue | undefined
  /** Changes whenever the holds of the observers do. */
  readonly waiting: unknown
}

/**
 * Commits a hook's render, and gives the value to show in it. That lags behind `current` until the
 * tree has rendered with it in the background. Store updates are urgent, so without this a child that
 * suspends on new data would bring the fallback back. `keep` says what to show meanwhile, given
 * what is on screen; without it, nothing lags.
 *
 * `useDeferredValue` is enough for a key's only reader. But it moves on in any transition, and one
 * that renders some readers of a key would leave the rest behind. So these all move in a transition
 * of their own. React holds that up while an async action is pending, hence the second way out:
 *
 *     usually        urgent (old) | own transition (new)
 *     in an action   urgent (old) | deferred (old): overtaken | urgent (old) | deferred (new)
 */
export function useCommit<T>(
  { screen, observers, settings, transition, waiting }: Rendering,
  current?: T,
  keep?: (onScreen: T, current: T) => T,
): T | undefined {
  const onScreen = screen.value as T | undefined
  const mayLag = keep && settings.transition !== false
  const kept = mayLag && onScreen && current ? keep(onScreen, current) : current

  const [note, setNote] = useState<Note>()
  const noted = note?.value === current ? note : undefined
  const target = kept === current || noted?.arrived ? undefined : current
  // Each new thing asked for costs a background render, so at rest ask for the last one again.
  const asked = target ? (noted ?? target) : screen.asked
  const inBackground = useDeferredValue(asked) === asked
  const isFree = inBackground && (noted || !screen.isBehind || !observers.some(isCrowded))
  const ahead = isFree ? undefined : target
  const shown = ahead ? kept : current

  if (!ahead) screen.hasTried = true
  observers.forEach(hurryLaggers)

  // One effect for both jobs, since a second one is felt in a list of thousands of rows.
  const startTransition = transition?.startTransition
  useLayoutEffect(() => {
    screen.observers = observers
    screen.value = shown
    screen.asked = asked
    for (const observer of observers) observer.commit(settings, startTransition)
    if (!ahead) return undefined

    // Inline options rerun this. To join again would tie the readers to any transition of that event.
    if (screen.awaited !== ahead) {
      screen.awaited = screen.wanted = ahead
      screen.hasTried = false
    }
    if (inBackground) setNote({ value: ahead })
    if (inBackground || noted) screen.wanted = undefined
    screen.isBehind = true
    screen.setNote = setNote
    enlist(screen, observers)
    return () => {
      screen.isBehind = false
      delist(screen, observers)
    }
  }, [observers, settings, startTransition, waiting, shown, ahead, ahead && inBackground])
  return shown
}

/** The frame on screen if it may stand in for `frame`: not across a key change or `clear`. */
export function keepFrame<F extends Frame>(onScreen: F | undefined, frame: F): F {
  // Once an owner has committed, what is on screen is its own, or what `keepPrevious` gave it.
  return onScreen?.epoch === frame.epoch && frame.owner.committed ? onScreen : frame
}
