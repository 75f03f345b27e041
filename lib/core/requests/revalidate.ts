import type { Entry } from '../cells/entry.js'
import type { Request } from '../cells/state.js'
import { transact } from '../cells/transaction.js'
import type { Options } from '../options.js'
import { quietly, soon } from '../support/util.js'
import { start } from './fetch.js'
import { detach, supersede } from './request.js'

const FIRST_SPARED_FOR = 10_000

/** How long a request is left to finish, if the one that it replaces was left `before` that long. */
export function nextSparedFor(before = 0): number {
  return 2 * before || FIRST_SPARED_FOR
}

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
      if (request.outcome.callers > 0) start(entry, options)
      else transact(entry.store, () => supersede(detach(entry), data.value))
    }
    return undefined
  }
  if (!replace) return (request?.outcome ?? start(entry, options)).promise
  if (request?.isCurrent) return request.outcome.promise
  if (request?.sparedFor && Date.now() - request.startedAt < request.sparedFor) {
    request.isOutdated = true
    const { outcome } = request
    const onward = (): unknown => outcome.next?.promise
    return quietly(outcome.promise.then(onward, onward))
  }

  const { promise } = start(entry, options)
  markAsRefetch(entry, request)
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
 *
 * One that takes too long may hang, and is replaced after all. The next then gets twice the time.
 */
function markAsRefetch({ request }: Entry, replaced: Request | undefined): void {
  if (!request) return
  request.sparedFor = replaced && nextSparedFor(replaced.sparedFor)
  // A fetcher that answers without a promise has read its source already.
  request.isCurrent ??= true
  soon(() => (request.isCurrent = false))
}
