import { useContext, useLayoutEffect, useMemo, useRef, useSyncExternalStore } from 'react'
import type { AnyKey } from '../../core/query-key.js'
import { keyOf } from '../../core/support/validate.js'
import {
  TransitionContext,
  useHookOptions,
  type HookOptions,
  type QueryTransitionContextValue,
} from '../context.js'
import { KeyView, type Mode, type Snapshot } from './key-view.js'
import { suspend, useTransitionReducer } from './react-timing.js'
import { KEPT, Subscriber } from './subscriber.js'
import { loadsOf } from './suspended-loads.js'
import { finishBlocked, mustKeep, pendingOn, reduceUpdate } from './updates.js'

/** One render of a hook on one key. */
export interface Subscription<View extends KeyView = KeyView> {
  readonly subscriber: Subscriber<View>
  readonly snapshot: Snapshot
  /** The snapshot's, or that of an enclosing `QueryTransition`. */
  readonly isPending: boolean
}

/** The enclosing `QueryTransition`, if there is one and the hook takes part in it. */
export function useEnclosingTransition(
  settings: HookOptions,
): QueryTransitionContextValue | undefined {
  const transition = useContext(TransitionContext)
  return transition.startTransition && !settings.ignoreTransitionContext ? transition : undefined
}

/** The version for a render that keeps the old data: it changes only when the update ends. */
export function keptVersion(subscriber: Subscriber): number {
  return pendingOn(subscriber).update ? KEPT : subscriber.getVersion()
}

/** Throws the failure of the load that a subscriber waited for, if it failed. */
export function throwIfFailed({ load, view }: Subscriber): void {
  if (load?.failure) loadsOf(view.store).rethrow(load.failure)
}

/** Subscribes to a key, and in `'suspend'` mode waits until there is something to show. */
export function useSubscriber<View extends KeyView = KeyView>(
  given: AnyKey | null,
  options: object | undefined,
  mode: Mode,
  View = KeyView as new (...args: ConstructorParameters<typeof KeyView>) => View,
): Subscription<View> {
  const key = given === null && mode === 'load' ? null : keyOf(given)
  const settings = useHookOptions(options, given)
  const transition = useEnclosingTransition(settings)
  const committed = useRef<Subscriber>(undefined)
  const [reduced, dispatch] = useTransitionReducer(reduceUpdate, finishBlocked)
  const subscriber = useMemo(
    () => new Subscriber(new View(key, mode, settings, committed.current?.view), dispatch),
    [settings.query, key],
  )
  const keeps = mustKeep(subscriber, reduced)
  const version = useSyncExternalStore(
    subscriber.subscribe,
    keeps ? () => keptVersion(subscriber) : subscriber.getVersion,
    subscriber.getServerVersion,
  )

  const snapshot = subscriber.render(settings, keeps)
  const { load } = subscriber
  // With `keepPrevious` there is data to show while the load is pending.
  if (load && !load.isSettled && !snapshot.data) suspend(load.promise)
  throwIfFailed(subscriber)

  useLayoutEffect(() => {
    committed.current = subscriber
    return subscriber.commit(snapshot, version, settings, transition?.startTransition)
  })
  return { subscriber, snapshot, isPending: !!(transition ?? snapshot).isPending }
}
