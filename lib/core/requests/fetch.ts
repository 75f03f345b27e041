import { untracked } from '@preact/signals-core'
import { mirrorItem } from '../features/caches.js'
import { commit } from '../cells/commit.js'
import { emit } from '../features/events.js'
import { merge, type FetcherAdditional } from '../options.js'
import { controllerOf, detach, followUp, isLive, latestOptions } from './request.js'
import { retryDelayFor, waitToRetry } from './retry.js'
import { share } from '../support/structural-sharing.js'
import type { Data, Request } from '../cells/state.js'
import { post } from '../features/tabs.js'
import { transact } from '../cells/transaction.js'
import { guard, isThenable, quietly, rejectQuietly } from '../support/util.js'
import { tagsFor } from '../writes/tags.js'
import { createData, save } from '../writes/write.js'

const BACKGROUND_RETRIES = 10

/**
 * A fetcher's second argument. `signal` is lazy, and an own property so that it survives a spread.
 * All share one getter, since an object literal with its own is slow to make.
 */
class Additional implements FetcherAdditional {
  static readonly #signal: PropertyDescriptor = {
    enumerable: true,
    get(this: Additional) {
      return controllerOf(this.#request).signal
    },
  }

  declare readonly signal: AbortSignal
  readonly #request: Request

  constructor(request: Request) {
    this.#request = request
    Object.defineProperty(this, 'signal', Additional.#signal)
  }
}

/** Calls the fetcher of a live request, after `failures` earlier attempts. */
export function attempt(request: Request, failures: number): void {
  if (!isLive(request)) return
  const { store, key } = request.entry
  const fetcher = request.options?.fetcher ?? store.settings.fetcher
  let result: unknown
  try {
    result = untracked(() => fetcher(key, new Additional(request)))
  } catch (error) {
    result = Promise.reject(error)
  }
  if (!isThenable(result)) request.isCurrent = false
  Promise.resolve(result).then(
    (value) => transact(store, () => answered(request, value)),
    (error: unknown) => transact(store, () => failed(request, error, failures + 1)),
  )
}

function answered(request: Request, answer: unknown): void {
  if (!isLive(request)) return
  const { entry, options, outcome, hints } = request
  const { store, key, state } = entry
  const { settings } = store
  const sharing = options?.structuralSharing ?? settings.structuralSharing
  const value = sharing && state.data ? share(state.data.value, answer) : answer

  let data: Data
  let tags: readonly string[] | undefined
  try {
    const freshFor = options?.expiration
      ? options.expiration(value)
      : (hints?.freshFor ?? settings.expiration(value))
    data = createData(value, freshFor, hints)
    tags = tagsFor(value, options?.tags ?? settings.tags)
  } catch (error) {
    return giveUp(request, error)
  }
  // The callbacks above may have written to the key.
  if (!isLive(request)) return

  if (request.next)
    data = { ...data, expiresAt: Math.min(data.expiresAt, data.updatedAt), invalidated: true }
  data.promise = outcome.promise
  save(entry, data, tags, true)
  // An add-on may have revised the value.
  outcome.resolve(data.value)
  emit(store, key, 'resolved', data.value)
  post(store, key, 'resolved', data.value, request.startedAt)
  followUp(request)
}

function failed(request: Request, error: unknown, failures: number): void {
  if (!isLive(request)) {
    if (request.stopped) rejectQuietly(request.outcome, error)
    return
  }
  // An invalidation need not wait out the pause before a retry.
  request.isSpared = request.isCurrent = false
  let delay: number | undefined
  const options = merge(request.entry.store.settings, latestOptions(request))
  if (isAwaited(request, failures)) guard(() => (delay = retryDelayFor(options, failures, error)))
  if (delay === undefined) return giveUp(request, error)
  if (!isLive(request)) return

  request.entry.onRetry?.(request)
  waitToRetry(delay, controllerOf(request).signal, () => {
    if (!isAwaited(request, failures)) {
      return transact(request.entry.store, () => giveUp(request, error))
    }
    request.options = latestOptions(request)
    // This attempt comes after every invalidation so far, so no request has to follow it.
    if (request.next) {
      request.outcome.callers += request.next.callers
      request.next.resolve(request.outcome.promise)
      void quietly(request.next.promise)
      request.next = undefined
    }
    attempt(request, failures)
  })
}

/** Whether a retry would serve anyone. A revalidation that nobody ever waited for gets a few. */
function isAwaited({ entry, outcome, next, abandoned }: Request, failures: number): boolean {
  const callers = outcome.callers - (outcome.refetches ?? 0) + (next?.callers ?? 0)
  return !!entry.demand || callers > 0 || (!abandoned && failures <= BACKGROUND_RETRIES)
}

function giveUp(request: Request, error: unknown): void {
  if (!isLive(request)) return
  const { entry, options } = request
  const remove = options?.removeOnError ?? entry.store.settings.removeOnError
  detach(entry)
  commit(entry, {
    ...entry.state,
    data: remove ? undefined : entry.state.data,
    failure: { value: error },
  })
  if (remove) mirrorItem(entry, undefined)
  rejectQuietly(request.outcome, error)
  emit(entry.store, entry.key, 'error', error)
  followUp(request)
}
