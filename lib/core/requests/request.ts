import { abortWith } from '../support/abort.js'
import { commit } from '../cells/commit.js'
import type { Entry } from '../cells/entry.js'
import { emit } from '../features/events.js'
import { touch } from '../features/eviction.js'
import { attempt } from './fetch.js'
import type { Options } from '../options.js'
import type { Outcome, Request } from '../cells/state.js'
import { retag } from '../writes/tags.js'
import { transact } from '../cells/transaction.js'
import { defer, isFunction, rejectQuietly } from '../support/util.js'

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
  return request.entry.state.request === request
}

function createOutcome(): Outcome {
  const { promise, resolve, reject } = defer()
  return { promise, resolve, reject, callers: 0 }
}

/** Starts a request. It replaces one in flight, whose callers get this one's result. */
export function start(entry: Entry, options: Options | undefined): Outcome {
  const { store, key, state } = entry
  const outcome = state.request?.outcome ?? createOutcome()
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
    if (tags && !isFunction(tags)) retag(entry, tags)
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
      if (request.outcome.callers > 0) start(entry, options)
      else transact(entry.store, () => supersede(detach(entry), data.value))
    }
    return undefined
  }
  return (request && !replace ? request.outcome : start(entry, options)).promise
}
