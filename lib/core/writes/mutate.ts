import { commit } from '../cells/commit.js'
import { emit, reportFailure } from '../cells/emit.js'
import type { Entry } from '../cells/entry.js'
import { pendingAfter, type Mutation } from '../cells/state.js'
import { entryOf, lookup, type Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { touch } from '../cells/usage.js'
import type { MutateOptions } from '../options.js'
import { resumeRevalidation } from '../requests/revalidate.js'
import { abortReason } from '../support/abort.js'
import { defer, guard, isFunction, isThenable, noop, rejectQuietly } from '../support/util.js'
import { invalidate } from './invalidate.js'
import { write } from './write.js'

/** Computes a key's next value from its last confirmed one. */
export type MutationFunction<T = unknown> = (previous?: T, expiresAt?: Date) => T | PromiseLike<T>

/** What `mutate` writes: a value, a promise of one, or a function that gives either. */
export type MutationValue<T = unknown> = T | PromiseLike<T> | MutationFunction<T>

/** The `mutate` method. */
export function mutate(
  store: Store,
  key: string,
  value: unknown,
  options?: MutateOptions,
): Promise<unknown> {
  return transact(store, () => {
    const entry = entryOf(store, key)
    const update = isFunction(value) ? (value as Mutation['update']) : undefined
    // The common case, with nothing to wait for and no callback that could fail.
    if (!update && !options && !isFunction(store.settings.tags) && !isThenable(value)) {
      const promise = Promise.resolve(value)
      emit(store, key, 'mutating', promise)
      write(entry, 'mutated', value, options).promise ??= promise
      return promise
    }

    // Spelled out, as merging objects would double the cost of a plain write.
    const { promise, resolve, reject } = defer()
    const mutation: Mutation = { promise, resolve, reject, options, update, started: !update }
    emit(store, key, 'mutating', promise)
    if (update || isThenable(value)) {
      commit(entry, { ...entry.state, mutations: [...entry.state.mutations, mutation] })
      if (!update) follow(entry, mutation, value)
      advance(entry)
    } else confirm(entry, mutation, value)
    return promise
  })
}

/** Runs the functions whose turn has come, then any revalidation that waited for them all. */
function advance(entry: Entry): void {
  for (;;) {
    const mutation = entry.state.mutations.find(({ update }) => update)
    if (!mutation || mutation.started) break
    mutation.started = true
    try {
      follow(entry, mutation, run(entry, mutation))
    } catch (error) {
      fail(entry, mutation, error)
    }
  }
  resumeRevalidation(entry)
}

function run(entry: Entry, mutation: Mutation): unknown {
  const { update } = mutation
  const data = lookup(entry)
  const call = (previous?: unknown): unknown => {
    if (!counts(entry, mutation)) return rejectQuietly(mutation, abortReason())
    const result = update!(previous, data && new Date(data.expiresAt))
    if (isThenable(result)) mutation.base = { value: previous }
    return result
  }
  if (!data?.isWrapped) return call(data?.value)
  // While the cache's promise is unwrapped, a write may end the adoption, or a `clear` the mutation.
  return data
    .promise!.catch(noop)
    .then((value) => call(entry.adopting ? value : entry.state.data?.value))
}

/** Settles a pending mutation with `result`: now, or when that settles. */
function follow(entry: Entry, mutation: Mutation, result: unknown): void {
  const succeed = (value: unknown): void => {
    if (counts(entry, mutation)) confirm(entry, mutation, value)
    else mutation.resolve(value)
  }
  if (!isThenable(result)) return succeed(result)

  const later = (settle: (outcome: unknown) => void) => (outcome: unknown) =>
    transact(entry.store, () => {
      settle(outcome)
      advance(entry)
    })
  Promise.resolve(result).then(
    later(succeed),
    later((error) => fail(entry, mutation, error)),
  )
}

/** A mutation that `clear` has taken off its key changes nothing and announces nothing. */
function counts(entry: Entry, mutation: Mutation): boolean {
  return entry.state.mutations.includes(mutation)
}

function confirm(entry: Entry, mutation: Mutation, value: unknown): void {
  const { options, base } = mutation
  // What landed while the function waited is not in its result, and only the server still has it.
  const missedChange = base && !Object.is(base.value, entry.state.data?.value)
  try {
    write(entry, 'mutated', value, options, mutation)
  } catch (error) {
    return fail(entry, mutation, error, true)
  }
  mutation.resolve(value)
  if (missedChange) void invalidate(entry.store, entry.key)
  // The write stands even if a selector function throws.
  if (options?.invalidate !== undefined) guard(() => invalidate(entry.store, options.invalidate))
}

function fail(
  entry: Entry,
  mutation: Mutation,
  error: unknown,
  announce = counts(entry, mutation),
): void {
  mutation.reject(error)
  if (!announce) return
  commit(entry, { ...entry.state, mutations: pendingAfter(entry.state, mutation) })
  touch(entry)
  emit(entry.store, entry.key, 'error', error)
  reportFailure(entry.store, error, { key: entry.key })
}
