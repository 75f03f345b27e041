import { use, useLayoutEffect, useMemo, useRef, useSyncExternalStore } from 'react'
import type { ValuesOf } from '../../core/query.js'
import { defer } from '../../core/support/util.js'
import { invalid, isStrings } from '../../core/support/validate.js'
import { useHookOptions, type HookOptions } from '../context.js'
import { KeyView } from '../internal/key-view.js'
import { useTransitionReducer } from '../internal/react-timing.js'
import { Subscriber, type Dispatch } from '../internal/subscriber.js'
import { markFulfilled, type SuspendedLoad } from '../internal/suspended-loads.js'
import { mustKeep, reduceUpdate } from '../internal/updates.js'
import {
  FULFILLED,
  keptVersion,
  throwIfFailed,
  useEnclosingTransition,
} from '../internal/use-subscriber.js'
import type { ResourceOptions } from './use-query.js'

/** Keys that stay in the list keep their subscribers, and so neither suspend nor fetch again. */
function subscribersFor(
  keys: readonly string[],
  settings: HookOptions,
  dispatch: Dispatch,
  last: readonly Subscriber[] | undefined,
): Subscriber[] {
  const earlier = new Map(last?.map((subscriber) => [subscriber.view.key, subscriber]))
  return [...new Set(keys)].map((key) => {
    const old = earlier.get(key)
    if (old?.view.options.query === settings.query) return old
    const subscriber = new Subscriber(new KeyView(key, 'suspend', settings), dispatch)
    subscriber.fields.data = true
    return subscriber
  })
}

function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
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

/** Starts all the keys at once, suspends once, and returns their values in order. */
export function useQueries<const Keys extends readonly string[]>(
  keys: Keys,
  options?: Omit<ResourceOptions<ValuesOf<Keys[number]>>, 'keepPrevious'>,
): ValuesOf<Keys>
/** The same, for plain keys whose values all have one type. */
export function useQueries<T>(
  keys: readonly string[],
  options?: Omit<ResourceOptions<T>, 'keepPrevious'>,
): T[]
export function useQueries(keys: readonly string[], options?: object): unknown[] {
  if (!isStrings(keys)) invalid('keys', keys)
  const settings = useHookOptions(options)
  const transition = useEnclosingTransition(settings)
  const committed = useRef<{ subscribers: Subscriber[]; values: unknown[] }>(undefined)
  const [reduced, dispatch] = useTransitionReducer(reduceUpdate, () =>
    committed.current?.subscribers.forEach(({ update }) => update?.finish(true)),
  )
  const [subscribers, subscribe] = useMemo(() => {
    const all = subscribersFor(keys, settings, dispatch, committed.current?.subscribers)
    const subscribeAll = (notify: () => void): (() => void) =>
      together(all.map((one) => one.subscribe(notify)))
    return [all, subscribeAll] as const
  }, [settings.query, JSON.stringify(keys)])
  const keeps = subscribers.map((one) => mustKeep(one, reduced))
  const versions = useSyncExternalStore(
    subscribe,
    () => subscribers.map((one, at) => (keeps[at] ? keptVersion(one) : one.getVersion())).join(),
    () => subscribers.map((one) => one.getServerVersion()).join(),
  ).split(',')

  const snapshots = subscribers.map((one, at) => one.render(settings, keeps[at]!))
  for (const promise of jointPromises(subscribers.flatMap(({ load }) => load ?? []))) use(promise)
  subscribers.forEach(throwIfFailed)

  const byKey = new Map(subscribers.map(({ view }, at) => [view.key, snapshots[at]!.data!.value]))
  const latest = keys.map((key) => byKey.get(key))
  const last = committed.current?.values
  const values = last && sameItems(last, latest) ? last : latest
  useLayoutEffect(() => {
    committed.current = { subscribers, values }
    return together(
      subscribers.map((one, at) => {
        one.siblings = subscribers
        return one.commit(snapshots[at]!, +versions[at]!, settings, transition?.startTransition)
      }),
    )
  })
  return values
}

function together(cleanups: (() => void)[]): () => void {
  return () => cleanups.forEach((cleanup) => cleanup())
}
