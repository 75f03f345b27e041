import { EMPTY, type State } from '../core/cells/state.js'
import type { DehydratedEntry } from './format.js'

/** What the HTML shows of one key. */
export interface Served {
  readonly state: State
  /** Hooks that do not suspend were rendered without the value, as they came before it. */
  readonly late: boolean
}

/**
 * The state that both sides render an entry with. It stays on the server's clock, so that the HTML
 * matches, and hooks judge its expiry as of `updatedAt`, which is why that is the state's `time`.
 */
export function servedState({ value, expiresAt }: DehydratedEntry, time: number): State {
  const data = { value, expiresAt, updatedAt: time, hints: undefined, promise: undefined }
  return { ...EMPTY, data }
}

/**
 * The answer to `Store.serverState`. Where the HTML has no value, a hook that suspends must load one,
 * and any other must show none, whatever the cache has by now.
 */
export function stateFor(served: Served | undefined, suspends: boolean): State | undefined {
  if (suspends) return served?.state
  return served && !served.late ? served.state : EMPTY
}
