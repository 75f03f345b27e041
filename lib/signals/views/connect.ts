import type { Entry } from '../../core/cells/entry.js'
import type { Box } from '../../core/cells/state.js'
import { transact } from '../../core/cells/transaction.js'
import { revalidate } from '../../core/requests/revalidate.js'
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

  if (!failure) recentRetries.delete(entry)
  if (!failure || request) unwrapping = consumers.load(consumer.options)
  else {
    retryUnlessLooping(entry, () => {
      unwrapping = consumers.load(consumer.options)
      // A refetch can fail while the value is still fresh, and then loading makes no request.
      return revalidate(entry, consumer.options)
    })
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

/** Milliseconds after a failure in which a mount may be the failure's own doing. */
const RETRY_PAUSE = 1000
const MAX_QUICK_RETRIES = 3

const recentRetries = /* @__PURE__ */ new WeakMap<Entry, { count: number; endedAt?: number }>()

/**
 * A mount on a failed key tries again. But if a parent swaps that view for a spinner meanwhile,
 * each failure mounts it anew. So after a few quick retries in a row, mounts show the failure.
 */
function retryUnlessLooping(entry: Entry, retry: () => Promise<unknown> | undefined): void {
  const { count = 0, endedAt = Date.now() } = recentRetries.get(entry) ?? {}
  const isQuick = Math.abs(Date.now() - endedAt) < RETRY_PAUSE
  if (isQuick && count >= MAX_QUICK_RETRIES) return
  const record: { count: number; endedAt?: number } = { count: isQuick ? count + 1 : 1 }
  recentRetries.set(entry, record)
  void Promise.resolve(retry()).then(
    () => recentRetries.delete(entry),
    () => (record.endedAt = Date.now()),
  )
}
