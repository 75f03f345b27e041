import type { Entry } from '../../core/cells/entry.js'
import type { Box } from '../../core/cells/state.js'
import { transact } from '../../core/cells/transaction.js'
import { revalidate } from '../../core/requests/revalidate.js'
import { countRetry, isBackingOff } from '../consumers/backoff.js'
import { activate, type Consumer } from '../consumers/key-consumers.js'

/** A view's tie to its key, for as long as the view is mounted. */
export interface Connection {
  /** The failure that the key had before, if this mount is trying again. It is not the view's own. */
  readonly oldFailure: Box | undefined
  /** Stops keeping the key up to date. A request in flight goes on. */
  readonly close: () => void
}

/**
 * Queries a key for a view that has just mounted, and keeps it up to date. `onQueried` is called
 * once the key's state tells whether it is loading: at once, unless an injected cache is slow.
 * Call this inside a transaction.
 */
export function connect(entry: Entry, consumer: Consumer, onQueried: () => void): Connection {
  const consumers = activate(entry, consumer)
  const { failure, request } = entry.state
  let isOpen = true
  let unwrapping: Promise<unknown> | undefined

  if (request || !isBackingOff(entry)) {
    unwrapping = consumers.load(consumer.options)
    // A refetch can fail while the value is still fresh, and then loading makes no request.
    if (failure && !request) void revalidate(entry, consumer.options)
    countRetry(entry)
  }
  if (unwrapping) void unwrapping.then(() => isOpen && transact(entry.store, onQueried))
  else onQueried()

  return {
    oldFailure: entry.state.request && failure,
    close() {
      isOpen = false
      consumers.leave(consumer)
    },
  }
}
