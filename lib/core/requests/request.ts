import { abortWith } from '../support/abort.js'
import { commit } from '../cells/commit.js'
import type { Entry } from '../cells/entry.js'
import { emit } from '../features/events.js'
import { touch } from '../features/eviction.js'
import { attempt } from './fetch.js'
import { merge, type Options } from '../options.js'
import type { Outcome, Request } from '../cells/state.js'
import { addTags } from '../writes/tags.js'
import { transact } from '../cells/transaction.js'
import { defer, isFunction, rejectQuietly, soon } from '../support/util.js'

/** Lets an add-on's fetcher find its request, even through a wrapper that passes only the signal. */
export const requestsBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Request>()

/** A request's controller. Most fetchers that answer at once never ask for one. */
export function controllerOf(request: Request): AbortController {
  if (!request.controller) {
    request.controller = new AbortController()
    requestsBySignal.set(request.controller.signal, request)
  }
  return request.controller
}

/** Whether this request's answer is still wanted. */
export function isLive(request: Request): boolean {
  return request.entry.request === request
}

function createOutcome(): Outcome {
  const { promise, resolve, reject } = defer()
  return { promise, resolve, reject, callers: 0 }
}

/** Starts a request. It replaces one in flight, whose callers get this one's result. */
export function start(
  entry: Entry,
  options: Options | undefined,
  outcome: Outcome = entry.request?.outcome ?? createOutcome(),
): Outcome {
  const { store, key, state } = entry
  outcome.callers += state.request?.next?.callers ?? 0
  const request: Request = {
    entry,
    options,
    outcome,
    startedAt: Date.now(),
    controller: undefined,
  }

  transact(store, () => {
    // Tagged early, so that a selector finds a first load too.
    const tags = options?.tags ?? store.settings.tags
    if (!isFunction(tags)) addTags(entry, tags)
    const { data, guess, failure, mutations } = state
    commit(entry, { data, guess, failure, request, mutations })
    if (state.request) cancel(state.request)
    emit(store, key, 'refetching', outcome.promise)
    if (store.beforeFetch) store.beforeFetch(request, () => attempt(request, 0))
    else attempt(request, 0)
  })
  return outcome
}

/** Takes the request in flight off its entry, and returns it. */
export function detach(entry: Entry): Request | undefined {
  const { request } = entry.state
  if (request) {
    commit(entry, { ...entry.state, request: undefined })
    touch(entry)
  }
  return request
}

/** Aborts the signal of a request that is no longer live. */
function cancel(request: Request, reason?: unknown): void {
  emit(request.entry.store, request.entry.key, 'aborted', reason)
  abortWith(controllerOf(request), reason)
}

/** Ends a detached request, if there is one, by giving its callers `value`. */
export function supersede(request: Request | undefined, value: unknown): void {
  if (!request) return
  request.outcome.resolve(value)
  cancel(request)
}

/** Ends a detached request, if there is one, by rejecting its callers. */
export function stop(request: Request | undefined, reason?: unknown): void {
  if (!request) return
  request.stopped = true
  cancel(request, reason)
  // The fetcher has until then to reject with an error of its own.
  setTimeout(() => rejectQuietly(request.outcome, controllerOf(request).signal.reason))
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

/** Starts the request that has to follow one that has just ended, if it was invalidated on its way. */
export function followUp(request: Request): void {
  const { entry, next } = request
  if (!next) return
  request.next = undefined
  const options = latestOptions(request)
  const { data, mutations } = entry.state
  if (data && mutations.length > 0 && next.callers === 0) {
    entry.postponed = options ?? {}
    return next.resolve(data.value)
  }
  start(entry, options, next)
  if (entry.request) entry.request.isSpared = true
}

/** The options for a further attempt: a render may have given the consumer a fetcher with a new token. */
export function latestOptions({ entry, options, given }: Request): Options | undefined {
  const latest = entry.demand?.options
  return latest ? merge(latest, given) : options
}
