import { use, useContext, useLayoutEffect, useMemo, useRef, useSyncExternalStore } from 'react'
import { storeOf } from '../core/store.js'
import {
  TransitionContext,
  useHookOptions,
  type HookOptions,
  type QueryTransitionContextValue,
} from './context.js'
import { holdsOf, markOpen } from './holds.js'
import { Observer } from './observer.js'
import type { View } from './view.js'
import type { Mode } from './viewer.js'

/** Given to `use` when there is nothing to wait for, as React expects the same calls each render. */
export const OPEN: Promise<unknown> = /* @__PURE__ */ markOpen(/* @__PURE__ */ Promise.resolve())

/** What every hook on one key starts from. */
export interface Observed {
  readonly observer: Observer
  readonly view: View
  readonly settings: HookOptions
  readonly transition: QueryTransitionContextValue | undefined
}

/** The enclosing `QueryTransition`, if there is one and the hook takes part in it. */
export function useEnclosingTransition(
  settings: HookOptions,
): QueryTransitionContextValue | undefined {
  const transition = useContext(TransitionContext)
  return transition.startTransition && !settings.ignoreTransitionContext ? transition : undefined
}

/** Throws the failure of the load that an observer waited for, if it failed. */
export function throwIfFailed({ hold, store }: Observer, committed?: Observer): void {
  if (!hold?.failure) return
  if (committed?.store === store) committed.thrown = hold
  holdsOf(store).rethrow(hold)
}

/** Subscribes to a key, and in `'suspend'` mode waits until there is something to show. */
export function useObserver(key: string | null, options: object | undefined, mode: Mode): Observed {
  const settings = useHookOptions(options)
  const transition = useEnclosingTransition(settings)
  const store = storeOf(settings.query)
  const committed = useRef<Observer>(undefined)
  const observer = useMemo(
    () => new Observer(store, key, mode, settings, committed.current),
    [store, key],
  )
  useSyncExternalStore(observer.subscribe, observer.getVersion, observer.getServerVersion)

  const view = observer.render(settings)
  const { hold } = observer
  if (mode === 'suspend') {
    // With `keepPrevious` there is data to show while the hold is pending.
    use(hold && (hold.settled || !view.data) ? hold.gate : OPEN)
    throwIfFailed(observer, committed.current)
  }

  const startTransition = transition?.startTransition
  useLayoutEffect(() => {
    committed.current = observer
    observer.commit(settings, startTransition)
  }, [observer, settings, startTransition, hold, hold?.settled])

  return { observer, view, settings, transition }
}
