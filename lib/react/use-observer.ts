import { use, useContext, useMemo, useSyncExternalStore } from 'react'
import { storeOf } from '../core/cells/store.js'
import {
  TransitionContext,
  useHookOptions,
  type HookOptions,
  type QueryTransitionContextValue,
} from './context.js'
import { holdsOf, markOpen } from './holds.js'
import { Observer } from './observer.js'
import { useScreen } from './screen.js'
import type { Rendering } from './use-commit.js'
import type { View } from './view.js'
import type { Mode } from './viewer.js'

/** Given to `use` when there is nothing to wait for, as React expects it of a render that has called it before. */
export const OPEN: Promise<unknown> = /* @__PURE__ */ markOpen(/* @__PURE__ */ Promise.resolve())

declare const process: { env: { NODE_ENV?: string } }

let isDevelopment = false
try {
  if (process.env.NODE_ENV !== 'production') isDevelopment = true
} catch {
  // A page with no bundler has no `process`.
}

/** What every hook on one key starts from. */
export interface Observed extends Rendering {
  readonly observer: Observer
  readonly view: View
}

/** The enclosing `QueryTransition`, if there is one and the hook takes part in it. */
export function useEnclosingTransition(
  settings: HookOptions,
): QueryTransitionContextValue | undefined {
  const transition = useContext(TransitionContext)
  return transition.startTransition && !settings.ignoreTransitionContext ? transition : undefined
}

/** Throws the failure of the load that an observer waited for, if it failed. */
export function throwIfFailed({ hold, store }: Observer): void {
  if (hold?.failure) holdsOf(store).rethrow(hold)
}

/**
 * Subscribes to a key, and in `'suspend'` mode waits until there is something to show. The result
 * must go on to `useCommit`.
 */
export function useObserver(key: string | null, options: object | undefined, mode: Mode): Observed {
  const settings = useHookOptions(options)
  const transition = useEnclosingTransition(settings)
  const store = storeOf(settings.query)
  const screen = useScreen()
  const observers = useMemo(
    () => [new Observer(store, key, mode, settings, screen.observers?.[0])],
    [store, key],
  )
  const observer = observers[0]!
  useSyncExternalStore(observer.subscribe, observer.getVersion, observer.getServerVersion)

  const view = observer.render(settings)
  const { hold } = observer
  // `use` is felt in a list of thousands of rows. But React warns of a mount that has suspended
  // and then ends without it, and a new observer cannot know of that earlier attempt.
  if (observer.hasWaited || isDevelopment) {
    // With `keepPrevious` there is data to show while the hold is pending.
    use(hold && (hold.settled || !view.data) ? hold.gate : OPEN)
    throwIfFailed(observer)
  }

  const waiting = hold?.settled ? hold.gate : hold
  return { screen, observers, settings, transition, waiting, observer, view }
}
