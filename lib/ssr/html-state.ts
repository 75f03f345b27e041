// A component must hydrate with the value that its HTML was made from, even if the cache has moved
// on. Hooks ask `Store.serverState` for that value, and this file holds what answers them.
import type { Entry } from '../core/cells/entry.js'
import { EMPTY, type State } from '../core/cells/state.js'
import { entryOf, type Store } from '../core/cells/store.js'
import { noop } from '../core/support/util.js'
import { isState, type DehydratedEntry, type DehydratedState } from './format.js'

/** What the HTML shows of one key. */
export interface HtmlValue {
  readonly state: State
  /** The value came after hooks that do not suspend had been rendered, so their HTML lacks it. */
  readonly late: boolean
}

/**
 * The state that both sides render an entry with. Hooks judge its expiry as of `updatedAt` instead
 * of asking a clock, so that field holds the `time` at which the server dehydrated it.
 */
export function htmlState({ value, expiresAt }: DehydratedEntry, time: number): State {
  const data = { value, expiresAt, updatedAt: time, hints: undefined, promise: undefined }
  return { ...EMPTY, data }
}

/**
 * The answer to `Store.serverState`. Where the HTML has no value, a hook that suspends must load one,
 * and any other must show none, whatever the cache has by now.
 */
export function stateFor(shown: HtmlValue | undefined, suspends: boolean): State | undefined {
  if (suspends) return shown?.state
  return shown && !shown.late ? shown.state : EMPTY
}

/** The values of every state after the first. Navigations bring states without end, so each goes with its entry. */
const laterValues = /* @__PURE__ */ new WeakMap<Entry, HtmlValue>()

/**
 * Keeps a state's values for components that have yet to hydrate. The first value of each key is the
 * one in the HTML. With `late`, only hooks that suspend are given them.
 */
export function keepForHydration(
  store: Store,
  { time, entries, pending = [] }: DehydratedState,
  late: boolean,
): void {
  const values = new Map<string, HtmlValue>(
    entries.map((entry) => [entry.key, { state: htmlState(entry, time), late }]),
  )
  if (!store.serverState) {
    store.serverState = (key, suspends) =>
      stateFor(values.get(key) ?? laterValues.get(entryOf(store, key)), suspends)
  } else {
    for (const [key, shown] of values) {
      const entry = entryOf(store, key)
      if (!laterValues.has(entry)) laterValues.set(entry, shown)
    }
  }
  // Whether a hook that does not suspend renders before an answer is a race, so answers count as late.
  for (const { promise } of pending) {
    promise.then((answer) => isState(answer) && keepForHydration(store, answer, true), noop)
  }
}
