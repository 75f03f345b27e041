import { Entry } from '../cells/entry.js'
import type { Outcome, Request } from '../cells/state.js'
import { transact } from '../cells/transaction.js'
import type { Options } from '../options.js'
import { rejectQuietly, soon } from '../support/util.js'
import { createOutcome, start } from './fetch.js'
import { detach, supersede } from './request.js'

/**
 * Fetches in the background; with `replace`, in place of a request in flight. Returns the request's
 * promise, unless pending mutations put it off: an answer from the middle of them would be out of
 * date on arrival.
 */
export function revalidate(
  entry: Entry,
  options: Options | undefined,
  replace?: boolean,
): Promise<unknown> | undefined {
  const { request, data, mutations } = entry.state
  if (data && mutations.length > 0) {
    entry.postponed = options ?? {}
    if (request && replace) {
      if (request.outcome.callers > 0 || request.next?.callers) start(entry, options)
      else transact(entry.store, () => supersede(detach(entry), data.value))
    }
    return undefined
  }
  if (!replace) return (request?.outcome ?? start(entry, options)).promise
  if (request?.isCurrent) return request.outcome.promise
  if (request?.isSpared) return (request.next ??= outcomeAfter(request)).promise

  const { promise } = start(entry, options)
  markAsRefetch(entry, !!request)
  return promise
}

/** Starts the revalidation that pending mutations have put off, once none is left. */
export function resumeRevalidation(entry: Entry): void {
  const { postponed } = entry
  if (!postponed || entry.state.mutations.length > 0) return
  entry.postponed = undefined
  void revalidate(entry, entry.consumers?.options ?? postponed)
}

/**
 * Notes that the entry's new request answers an invalidation. If every one replaced the request in
 * flight, a stream of them would let nothing arrive. So only the first does:
 *
 *     invalidations   1     2     3     4
 *     requests        |-----x
 *                           |---------------| shown, but expired
 *                                           |---------------| fresh
 */
function markAsRefetch({ request }: Entry, isSpared: boolean): void {
  if (!request) return
  request.isSpared = isSpared
  // A fetcher that answers without a promise has read its source already.
  request.isCurrent ??= true
  soon(() => (request.isCurrent = false))
}

/** The outcome for a request to follow this one. If this one is cut short, none does, and it ends the same way. */
function outcomeAfter(request: Request): Outcome {
  request.outcome.promise.then(
    (value) => request.next?.resolve(value),
    (error: unknown) => request.next && rejectQuietly(request.next, error),
  )
  return createOutcome()
}
