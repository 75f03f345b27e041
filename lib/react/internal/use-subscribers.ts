import { useContext, useLayoutEffect, useMemo, useRef, useSyncExternalStore } from 'react'
import type { AnyKey } from '../../core/query-key.js'
import { soon } from '../../core/support/util.js'
import { invalid, isKey, keyOf } from '../../core/support/validate.js'
import { Context, resolveOptions } from '../context.js'
import { KeyView, type Mode } from './key-view.js'
import { suspend, useTransitionReducer } from './react-timing.js'
import { Subscriber } from './subscriber.js'
import type { SuspendedLoad } from './suspended-loads.js'
import { finishBlocked, mustKeep, reduceUpdate } from './updates.js'
import {
  keptVersion,
  throwIfFailed,
  useEnclosingTransition,
  type Subscription,
} from './use-subscriber.js'

/** Fulfils when every load has ended, or one has failed or wants to hear from the render. */
function untilAll(loads: SuspendedLoad[]): Promise<void> {
  let left = loads.length
  return new Promise((resolve) => {
    for (const load of loads) {
      void load.promise.then(() => (--left === 0 || !load.isSettled || load.failure) && resolve())
    }
  })
}

function together(cleanups: (() => void)[]): () => void {
  return () => cleanups.forEach((cleanup) => cleanup())
}

/** As `useSubscriber`, for a list of keys. In `'suspend'` mode it starts them all and waits once. */
export function useSubscribers(
  given: readonly (AnyKey | null)[],
  options: object | undefined,
  mode: Mode,
): Subscription[] {
  const isValid = (key: unknown): boolean => isKey(key) || (key === null && mode === 'load')
  if (!Array.isArray(given) || !given.every(isValid)) invalid('keys', given)
  const provided = useContext(Context)
  const shared = resolveOptions(provided, options)
  const keys = given.map((key: AnyKey | null) => (key === null ? null : keyOf(key)))
  const settings = new Map(
    keys.map((key, at) => [key, resolveOptions(provided, options, given[at])]),
  )
  const transition = useEnclosingTransition(shared)
  const committed = useRef<Subscriber[]>([])
  const [reduced, dispatch] = useTransitionReducer(reduceUpdate, finishBlocked)
  // React renders the transitions of one reducer together, so a key would wait for a suspended one.
  const dispatchUnlessBlocked = (reader: Subscriber): void => {
    const isBlocking = ({ update }: Subscriber): boolean =>
      update?.phase === 'waiting' && update !== reader.update
    if (committed.current.some(isBlocking)) soon(() => reader.update?.finish(true))
    else dispatch(reader)
  }
  const [subscribers, subscribe] = useMemo(() => {
    // Keys that stay in the list keep their subscribers, and so neither suspend nor fetch again.
    const earlier = new Map(committed.current.map((one) => [one.view.key, one]))
    const all = [...settings].map(([key, own]) => {
      const old = earlier.get(key)
      if (old?.view.options.query === shared.query) return old
      return new Subscriber(new KeyView(key, mode, own), dispatchUnlessBlocked)
    })
    const subscribeAll = (notify: () => void): (() => void) =>
      together(all.map((one) => one.subscribe(notify)))
    return [all, subscribeAll] as const
  }, [shared.query, JSON.stringify(keys)])
  const keeps = subscribers.map((one) => mustKeep(one, reduced))
  const versions = useSyncExternalStore(
    subscribe,
    () => subscribers.map((one, at) => (keeps[at] ? keptVersion(one) : one.getVersion())).join(),
    () => subscribers.map((one) => one.getServerVersion()).join(),
  ).split(',')

  const all = subscribers.map((subscriber, at) => {
    const snapshot = subscriber.render(settings.get(subscriber.view.key)!, keeps[at]!)
    return { subscriber, snapshot, isPending: !!(transition ?? snapshot).isPending }
  })
  subscribers.forEach(throwIfFailed)
  const pending = subscribers.flatMap(({ load }) => (load && !load.isSettled ? load : []))
  if (pending.length > 0) suspend(untilAll(pending))

  useLayoutEffect(() => {
    committed.current = subscribers
    return together(
      all.map(({ subscriber, snapshot }, at) => {
        const own = settings.get(subscriber.view.key)!
        return subscriber.commit(snapshot, +versions[at]!, own, transition?.startTransition)
      }),
    )
  })
  const byKey = new Map(all.map((one) => [one.subscriber.view.key, one]))
  return keys.map((key) => byKey.get(key)!)
}
