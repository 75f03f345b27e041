// A component must hydrate with the value that its HTML was made from, even if the cache has moved
// on. Hooks ask the `serverState` listener for that value, and this file holds what answers them.
import { attach, identityOf, inspectInstance, type ServerState } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { noop } from '../core/support/util.js'
import { isState, type DehydratedEntry, type DehydratedState } from './format.js'

/** What the HTML shows of one key. */
export interface HtmlValue {
  readonly state: ServerState
  /** The value came after hooks that do not suspend had been rendered, so their HTML lacks it. */
  readonly late: boolean
}

/**
 * The state that both sides render an entry with. Hooks judge its expiry as of `updatedAt` instead
 * of asking a clock, so that field holds the `time` at which the server dehydrated it.
 */
export function htmlState({ value, expiresAt }: DehydratedEntry, time: number): ServerState {
  return { data: { value, expiresAt, updatedAt: time, hints: undefined, promise: undefined } }
}

/**
 * The answer to `serverState`. Where the HTML has no value, a hook that suspends must load one,
 * and any other must show none, whatever the cache has by now.
 */
export function stateFor(shown: HtmlValue | undefined, suspends: boolean): ServerState | undefined {
  if (suspends) return shown?.state
  return shown && !shown.late ? shown.state : { data: undefined }
}

/** The values of every state after the first. Navigations bring states without end, so each goes with its key. */
const laterValues = /* @__PURE__ */ new WeakMap<object, HtmlValue>()

/**
 * Keeps a state's values for components that have yet to hydrate. The first value of each key is the
 * one in the HTML. With `late`, only hooks that suspend are given them.
 */
export function keepForHydration(
  query: Query,
  { time, entries, pending = [] }: DehydratedState,
  late: boolean,
): void {
  const values = new Map<string, HtmlValue>(
    entries.map((entry) => [entry.key, { state: htmlState(entry, time), late }]),
  )
  if (inspectInstance(query).hasServerState) {
    for (const [key, shown] of values) {
      const identity = identityOf(query, key)
      if (!laterValues.has(identity)) laterValues.set(identity, shown)
    }
  } else {
    attach(query, {
      serverState: (key, suspends) =>
        stateFor(values.get(key) ?? laterValues.get(identityOf(query, key)), suspends),
    })
  }
  // Whether a hook that does not suspend renders before an answer is a race, so answers count as late.
  for (const { promise } of pending) {
    promise.then((answer) => isState(answer) && keepForHydration(query, answer, true), noop)
  }
}
