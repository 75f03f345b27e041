import { use, useLayoutEffect, useMemo, useRef, useSyncExternalStore } from 'react'
import type { ValuesOf } from '../../core/query.js'
import { invalid, isStrings } from '../../core/support/validate.js'
import { useHookOptions, type HookOptions } from '../context.js'
import { BITS } from '../internal/fields.js'
import { KeyView } from '../internal/key-view.js'
import { useTransitionReducer } from '../internal/react-timing.js'
import { Subscriber } from '../internal/subscriber.js'
import { markFulfilled, type SuspendedLoad } from '../internal/suspended-loads.js'
import { mustKeep, reduceUpdate, type Reader } from '../internal/updates.js'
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
  dispatch: Reader['dispatch'],
  last: readonly Subscriber[] | undefined,
): Subscriber[] {
  const earlier = new Map(last?.map((subscriber) => [subscriber.view.key, subscriber]))
  return [...new Set(keys)].map((key) => {
    const old = earlier.get(key)
    if (old?.view.options.query === settings.query) return old
    const subscriber = new Subscriber(new KeyView(key, 'suspend', settings), dispatch)
    subscriber.fields |= BITS.data
    return subscriber
  })
}

function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]))
}

/** Joint promises, kept beside one of their parts so that each retry of a render gets the same one. */
const joints = /* @__PURE__ */ new WeakMap<
  object,
  { parts: unknown[]; joint: Promise<unknown> }[]
>()

/** Fulfils when every load has ended, or one has failed or wants to hear from the render. */
function jointPromise(loads: SuspendedLoad[]): Promise<unknown> {
  const parts = loads.map(({ promise }) => promise)
  const known = joints.get(parts[0]!) ?? []
  const same = known.find((other) => sameItems(other.parts, parts))
  if (same) return same.joint
  if (loads.every((load) => load.isSettled) || loads.some((load) => load.failure)) return FULFILLED

  let left = loads.length
  const joint: Promise<unknown> = new Promise<void>((resolve) => {
    for (const load of loads) {
      void load.promise.then(() => {
        if (--left > 0 && load.isSettled && !load.failure) return
        void markFulfilled(joint)
        resolve()
      })
    }
  })
  joints.set(parts[0]!, [...known, { parts, joint }])
  return joint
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
  const promise = jointPromise(subscribers.flatMap(({ load }) => load ?? []))
  use(promise)
  subscribers.forEach(throwIfFailed)
  // React replays a render with the promise that it used before, which a retry may have replaced.
  if (snapshots.some(({ data }) => !data)) use(promise)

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
