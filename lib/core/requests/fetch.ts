import { untracked } from '@preact/signals-core'
import { commit } from '../cells/commit.js'
import { announce, emit, reportFailure } from '../cells/emit.js'
import type { Entry } from '../cells/entry.js'
import type { Hooks } from '../cells/hooks.js'
import { commitRemoval, createData, save } from '../cells/save.js'
import type { Data, Outcome, Request } from '../cells/state.js'
import { addTags, tagsFor } from '../cells/tags.js'
import { transact } from '../cells/transaction.js'
import { merge, type Options } from '../options.js'
import { retryDelayFor, waitToRetry } from '../support/retry-delay.js'
import { parsedAnswers, share } from '../support/structural-sharing.js'
import { defer, guard, isFunction, isThenable, rejectQuietly } from '../support/util.js'
import { Additional } from './additional.js'
import { cancel, controllerOf, detach, isLive } from './request.js'
import { isAwaited, latestOptions } from './retry.js'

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
    if (!isFunction(tags)) addTags(entry, tags)
    const { data, guess, failure, mutations } = state
    commit(entry, { data, guess, failure, request, mutations })
    if (state.request) cancel(state.request)
    emit(store, key, 'refetching', outcome.promise)
    passHooks(request, store.hooks.beforeFetch?.values())
  })
  return outcome
}

/** Lets each `beforeFetch` hook hold the request back in turn, then makes the first attempt. */
function passHooks(
  request: Request,
  hooks: Iterator<Hooks['beforeFetch'], void> | undefined,
): void {
  const hook = hooks?.next().value
  if (hook) hook(request, () => passHooks(request, hooks))
  else attempt(request, 0)
}

/** Calls the fetcher of a live request, after `failures` earlier attempts. */
function attempt(request: Request, failures: number): void {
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
    (value) => transact(store, () => answered(request, value, parsedAnswers.has(result as object))),
    (error: unknown) => transact(store, () => failed(request, error, failures + 1)),
  )
}

function answered(request: Request, answer: unknown, isParsed: boolean): void {
  if (!isLive(request)) return
  const { entry, options, outcome, hints } = request
  const { store, key, state } = entry
  const { settings } = store
  const sharing = options?.structuralSharing ?? settings.structuralSharing
  const old = state.data
  const value =
    sharing && old ? share(old.value, answer, isParsed && old.parsed === old.value) : answer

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

  if (request.isOutdated)
    data = { ...data, expiresAt: Math.min(data.expiresAt, data.updatedAt), invalidated: true }
  if (isParsed) data.parsed = value
  data.promise = outcome.promise
  save(entry, data, tags, true)
  // An add-on may have revised the value.
  outcome.resolve(data.value)
  announce(store, key, 'resolved', data.value, request.startedAt)
  followUp(request)
}

function failed(request: Request, error: unknown, failures: number): void {
  if (!isLive(request)) {
    if (request.stopped) rejectQuietly(request.outcome, error)
    return
  }
  let delay: number | undefined
  const options = merge(request.entry.store.settings, latestOptions(request))
  if (isAwaited(request, failures)) guard(() => (delay = retryDelayFor(options, failures, error)))
  if (delay === undefined) return giveUp(request, error)
  if (!isLive(request)) return

  // An invalidation need not wait out the pause before a retry.
  request.sparedFor = 0
  request.isCurrent = false
  request.failures = failures
  commit(request.entry, { ...request.entry.state })
  request.entry.onRetry?.(request)
  waitToRetry(delay, controllerOf(request).signal, () => {
    if (!isAwaited(request, failures)) {
      return transact(request.entry.store, () => giveUp(request, error))
    }
    request.options = latestOptions(request)
    // This attempt comes after every invalidation so far, so no request has to follow it.
    request.isOutdated = false
    attempt(request, failures)
  })
}

function giveUp(request: Request, error: unknown): void {
  if (!isLive(request)) return
  const { entry, options } = request
  const remove = options?.removeOnError ?? entry.store.settings.removeOnError
  detach(entry)
  const failure = { value: error }
  if (remove) commitRemoval(entry, failure)
  else commit(entry, { ...entry.state, failure })
  rejectQuietly(request.outcome, error)
  emit(entry.store, entry.key, 'error', error)
  reportFailure(entry.store, error, { key: entry.key })
  followUp(request)
}

/** Starts the request that has to follow one that has just ended, if it was invalidated on its way. */
function followUp({ entry, options, outcome, isOutdated, sparedFor }: Request): void {
  if (!isOutdated) return
  const { data, mutations } = entry.state
  const latest = entry.consumers?.options ?? options
  if (data && mutations.length > 0 && outcome.callers === 0) entry.postponed = latest ?? {}
  else {
    outcome.next = start(entry, latest)
    outcome.next.abandoned = outcome.abandoned
    if (entry.request) entry.request.sparedFor = sparedFor
  }
}
