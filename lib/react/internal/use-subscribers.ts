import { use, useContext, useLayoutEffect, useMemo, useRef, useSyncExternalStore } from 'react'
import type { AnyKey } from '../../core/query-key.js'
import { defer, soon } from '../../core/support/util.js'
import { invalid, isKey, keyOf } from '../../core/support/validate.js'
import { Context, resolveOptions } from '../context.js'
import { KeyView, type Mode } from './key-view.js'
import { useTransitionReducer } from './react-timing.js'
import { Subscriber } from './subscriber.js'
import { markFulfilled, type SuspendedLoad } from './suspended-loads.js'
import { finishBlocked, mustKeep, reduceUpdate } from './updates.js'
import {
  FULFILLED,
  keptVersion,
  throwIfFailed,
  useEnclosingTransition,
  type Subscription,
} from './use-subscriber.js'

/** Whether two lists hold the same items in the same order. */
export function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]))
}

/** The promises of a list of loads, as those of a single load are kept on it. */
interface Joint {
  readonly loads: SuspendedLoad[]
  readonly promises: (Promise<unknown> & { status?: string })[]
}

/** Kept beside the first load, so that each attempt at a render gets the same promises. */
const joints = /* @__PURE__ */ new WeakMap<SuspendedLoad, Joint[]>()

/** The last fulfils when every load has ended, or one has failed or wants to hear from the render. */
function jointPromises(loads: SuspendedLoad[]): Promise<unknown>[] {
  const known = joints.get(loads[0]!) ?? []
  let joint = known.find((other) => sameItems(other.loads, loads))
  const isOver = loads.every((load) => load.isSettled) || loads.some((load) => load.failure)
  if (isOver || (joint && joint.promises.at(-1)!.status !== 'fulfilled')) {
    return joint?.promises ?? FULFILLED
  }
  if (!joint) joints.set(loads[0]!, [...known, (joint = { loads, promises: [] })])

  const { promise, resolve } = defer<void>()
  let left = loads.length
  for (const load of loads) {
    void load.promises.at(-1)!.then(() => {
      if (--left > 0 && load.isSettled && !load.failure) return
      void markFulfilled(promise)
      resolve()
    })
  }
  joint.promises.push(promise)
  return joint.promises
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
  for (const promise of jointPromises(subscribers.flatMap(({ load }) => load ?? []))) use(promise)
  subscribers.forEach(throwIfFailed)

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
