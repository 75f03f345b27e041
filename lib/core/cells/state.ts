import type { ItemsCacheItem } from '../features/injected-caches.js'
import type { MutateOptions, Options } from '../options.js'
import type { Deferred } from '../support/util.js'
import type { Entry } from './entry.js'

/** Tells a value of `undefined` from no value. */
export interface Box<T = unknown> {
  readonly value: T
}

/** What a fetcher learned about its answer besides the value. Later writes keep it. */
export interface Hints {
  /** Milliseconds fresh, unless the call has its own `expiration`. */
  freshFor?: number | undefined
  /** The value must stay out of storage. */
  noStore?: boolean | undefined
  /** Whatever the fetcher wants back on its next request for the key. */
  memo?: unknown
}

/** A confirmed value. */
export interface Data extends Box {
  readonly expiresAt: number
  readonly updatedAt: number
  /** For a value made by editing another: the `updatedAt` of the one that was read from the source. */
  readAt?: number
  /** Orders values read within one millisecond. An edit keeps it. */
  serial?: number
  /** The same as `value` for as long as that is plain JSON from one of our own fetchers. */
  parsed?: unknown
  hints?: Hints | undefined
  /** Made on first use, so that repeated reads share it. */
  promise: Promise<unknown> | undefined
  /** Expired by `invalidate` rather than by time. */
  readonly invalidated?: boolean
  /** For add-ons: the earliest that a value from elsewhere can have been read, if before `updatedAt`. */
  readonly earliest?: number
  /** Found in an injected cache and not yet unwrapped: only `promise` has the value. */
  readonly isWrapped?: boolean
}

/** The callers' side of a request. A request that replaces another takes it over. */
export interface Outcome extends Deferred {
  callers: number
  /** How many of them are a consumer's `refetch`, which waits only while the consumer is active. */
  refetches?: number
  /** A consumer has stopped waiting for it. */
  abandoned?: boolean | undefined
  /** The `tags` options of the callers who joined it, which its answer gets too. */
  tags?: Set<Options['tags']>
  /** For add-ons: a caller has refused expired values. */
  strict?: boolean
  /** That of the request which began as this one ended, because its answer was outdated. */
  next?: Outcome
}

/** One fetch of a key, retries included. It is live while it is its entry's `state.request`. */
export interface Request {
  readonly entry: Entry
  /** Those of the current attempt. */
  options: Options | undefined
  /** What a call of `query` or `refetch` spelled out. Retries take the rest from the latest consumer. */
  given?: Options | undefined
  readonly outcome: Outcome
  readonly startedAt: number
  controller: AbortController | undefined
  /** How many attempts have failed. */
  failures?: number
  hints?: Hints | undefined
  /** Ended by `abort`, so no other result will reach its callers. */
  stopped?: boolean
  /** Started by an invalidation in this very run of synchronous code, so it serves the next too. */
  isCurrent?: boolean
  /** For this many milliseconds from its start, an invalidation lets it finish. */
  sparedFor?: number | undefined
  /** One has done so. The answer will be stored as expired, and another request will follow. */
  isOutdated?: boolean
}

/** A write that has not settled. */
export interface Mutation extends Deferred {
  readonly options: MutateOptions | undefined
  /** The caller's function. Mutations that have one run in turn. */
  readonly update: ((previous?: unknown, expiresAt?: Date) => unknown) | undefined
  started: boolean
  /** Set if this stands for the pending calls of defined mutations on its key. */
  readonly calls?: ReadonlyMap<object, unknown>
  /** The value that an async `update` was given. */
  base?: Box
}

/** All that is known of a key at one moment. Never changed once committed. */
export interface State {
  readonly data: Data | undefined
  /** `data` with the pending optimistic updaters applied, if there are any. Set by `commit`. */
  guess: Box | undefined
  readonly failure: Box | undefined
  readonly request: Request | undefined
  readonly mutations: readonly Mutation[]
}

/** The state of a key that nothing has happened to. */
export const EMPTY: State = {
  data: undefined,
  guess: undefined,
  failure: undefined,
  request: undefined,
  mutations: [],
}

/** The latest time that a `Date` can hold, which stands for "never expires". */
export const NEVER = 8.64e15

/** The value that cells show. */
export function visible(state: State): Box | undefined {
  return state.guess ?? state.data
}

/** Whether a request or a mutation is pending. */
export function isBusy(state: State): boolean {
  return !!state.request || state.mutations.length > 0
}

/** The pending mutations other than `settled`. */
export function pendingAfter(state: State, settled: Mutation | undefined): readonly Mutation[] {
  return settled ? state.mutations.filter((other) => other !== settled) : state.mutations
}

/** Whether the value is missing or past its expiry. */
export function isExpired(data: Data | undefined): boolean {
  return !data || data.expiresAt <= Date.now()
}

/** The one promise for a value. */
export function promiseOf(data: Data): Promise<unknown> {
  return (data.promise ??= Promise.resolve(data.value))
}

/** A value as an items cache holds it. */
export function itemOf(data: Data): ItemsCacheItem {
  return { item: promiseOf(data), expiresAt: new Date(data.expiresAt) }
}
