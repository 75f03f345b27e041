import type { Store } from '../core/cells/store.js'
import { subscribeAll } from '../core/features/events.js'
import { hearSelectors } from '../core/hooks.js'
import { ChangeLog } from '../core/support/change-log.js'
import { isExplicit } from '../core/support/validate.js'
import { matcherOf } from '../core/writes/selectors.js'
import type { DehydratedState } from './format.js'

/** The calls of `forget` and `invalidate` that were made while a server's values were on their way. */
export interface LocalChanges {
  /** The state without its forgotten entries, and with the invalidated ones marked. */
  readonly applyTo: (state: DehydratedState) => DehydratedState
  readonly stop: () => void
}

/** Starts to record them. Selectors are kept whole, since they may match keys that have yet to arrive. */
export function recordLocalChanges(store: Store): LocalChanges {
  const changes = new ChangeLog()
  const stopEvents = subscribeAll(store, (key, event) => {
    if (event === 'forgotten' || event === 'invalidated') changes.addKey(key, event)
  })
  const stopSelectors = hearSelectors(store, (event, selector) => {
    if (!isExplicit(selector)) changes.addPattern({ matches: matcherOf(selector) }, event)
  })
  return {
    applyTo: (state) => ({
      ...state,
      entries: state.entries.flatMap((entry) => {
        const change = changes.changeOf(entry.key, entry.tags)
        if (change === 'forgotten') return []
        return change ? { ...entry, invalidated: true } : entry
      }),
    }),
    stop() {
      stopEvents()
      stopSelectors()
    },
  }
}
