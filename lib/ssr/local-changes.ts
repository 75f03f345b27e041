import { attach } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { ChangeLog } from '../core/support/change-log.js'
import type { DehydratedState } from './format.js'

/** The calls of `forget` and `invalidate` that were made while a server's values were on their way. */
interface LocalChanges {
  /** The state without its forgotten entries, and with the invalidated ones marked. */
  readonly applyTo: (state: DehydratedState) => DehydratedState
  readonly stop: () => void
}

/** Starts to record them. Selectors are kept whole, since they may match keys that have yet to arrive. */
export function recordLocalChanges(query: Query): LocalChanges {
  const changes = new ChangeLog()
  const stop = attach(query, {
    event(key, event) {
      if (event === 'forgotten' || event === 'invalidated') changes.addKey(key, event)
    },
    pattern: (pattern, change) => changes.addPattern(pattern, change),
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
    stop,
  }
}
