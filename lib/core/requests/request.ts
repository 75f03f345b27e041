import { commit } from '../cells/commit.js'
import { emit } from '../cells/emit.js'
import type { Entry } from '../cells/entry.js'
import type { Request } from '../cells/state.js'
import { touch } from '../cells/usage.js'
import { abortWith } from '../support/abort.js'
import { rejectQuietly } from '../support/util.js'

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
export function cancel(request: Request, reason?: unknown): void {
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
