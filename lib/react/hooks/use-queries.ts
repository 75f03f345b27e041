import { use, useMemo, useSyncExternalStore } from 'react'
import type { ValuesOf } from '../../core/query.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { invalid, isStrings } from '../../core/support/validate.js'
import { useHookOptions, type HookOptions } from '../context.js'
import { markOpen, type Hold } from '../holds.js'
import { Observer } from '../observer.js'
import { useScreen } from '../screen.js'
import { keepFrame, useCommit } from '../use-commit.js'
import { OPEN, throwIfFailed, useEnclosingTransition } from '../use-observer.js'
import type { ResourceOptions } from './use-query.js'
import type { Frame } from '../view.js'

/** The observers of a list of keys, as one external store. */
interface Group {
  readonly observers: readonly Observer[]
  readonly subscribe: (notify: () => void) => () => void
  readonly getVersion: () => number
  readonly getServerVersion: () => number
}

/** Keys that stay in the list keep their observers, and so neither suspend nor fetch again. */
function createGroup(
  store: Store,
  keys: readonly string[],
  settings: HookOptions,
  last?: readonly Observer[],
): Group {
  const kept = new Map(last?.map((observer) => [observer.key, observer]))
  const observers = [...new Set(keys)].map((key) => {
    const old = kept.get(key)
    const observer = old?.store === store ? old : new Observer(store, key, 'suspend', settings)
    observer.track('data')
    return observer
  })
  return {
    observers,
    subscribe(notify) {
      const stops = observers.map((observer) => observer.subscribe(notify))
      return () => stops.forEach((stop) => stop())
    },
    getVersion: () => observers.reduce((sum, observer) => sum + observer.getVersion(), 0),
    getServerVersion: () =>
      observers.reduce((sum, observer) => sum + observer.getServerVersion(), 0),
  }
}

function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index])
}

/** Joint gates, kept beside one of their holds so that each retry of a render gets the same one. */
const jointGates = /* @__PURE__ */ new WeakMap<Hold, { holds: Hold[]; gate: Promise<unknown> }[]>()

/** Opens when every load has ended, or one has failed. */
function jointGate(holds: Hold[]): Promise<unknown> {
  const first = holds[0]
  if (!first) return OPEN
  const known = jointGates.get(first) ?? []
  const same = known.find((joint) => sameItems(joint.holds, holds))
  if (same) return same.gate
  if (holds.every((hold) => hold.settled) || holds.some((hold) => hold.failure)) return OPEN

  let left = holds.length
  const gate: Promise<unknown> = new Promise<void>((resolve) => {
    for (const hold of holds) {
      void hold.gate.then(() => {
        if (--left > 0 && !hold.failure) return
        void markOpen(gate)
        resolve()
      })
    }
  })
  jointGates.set(first, [...known, { holds, gate }])
  return gate
}

/** Each key that stays in the list keeps its frame on screen. Reuses either list if it can. */
function keepFrames(onScreen: Frame[], frames: Frame[]): Frame[] {
  const earlier = new Map(onScreen.map((frame) => [frame.owner, frame]))
  const kept = frames.map((frame) => keepFrame(earlier.get(frame.owner), frame))
  return [frames, onScreen].find((list) => sameItems(list, kept)) ?? kept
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
  const store = storeOf(settings.query)
  const screen = useScreen()
  const group = useMemo(
    () => createGroup(store, keys, settings, screen.observers),
    [store, JSON.stringify(keys)],
  )
  const version = useSyncExternalStore(group.subscribe, group.getVersion, group.getServerVersion)

  const { observers } = group
  const views = observers.map((observer) => observer.render(settings))
  use(jointGate(observers.flatMap((observer) => observer.hold ?? [])))
  observers.forEach(throwIfFailed)

  const frames = useMemo(() => views.map((view) => view.data!), [group, version])
  const rendering = { screen, observers, settings, transition, waiting: views }
  const shown = useCommit(rendering, frames, keepFrames)!
  return useMemo(() => {
    const values = new Map(shown.map(({ owner, value }) => [owner.key, value]))
    return keys.map((key) => values.get(key))
  }, [shown, group])
}
