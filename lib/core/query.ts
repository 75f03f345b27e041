import type { Cell } from './cells/cell.js'
import type { QueryEvent, SubscribeListener, Unsubscriber } from './features/events.js'
import type { CacheType, Caches } from './features/injected-caches.js'
import type { Configuration, HydrateOptions, MutateOptions, Options } from './options.js'
import type { AnyKey, DefinedKey, Key, KeyLike } from './query-key.js'
import type { MutationValue } from './writes/mutate.js'
import type { Selector } from './writes/selectors.js'

// The types that `Query` uses are neither exported nor recursive, so that the compiler can spell
// them out in the declarations of a user's module that exports a method.

/** One key, or several in an array or a record. */
type Keys = AnyKey | readonly AnyKey[] | Readonly<Record<string, AnyKey>>

type ValueOf<K> = K extends Key<infer T> ? T : K extends DefinedKey<infer T> ? T : unknown

type Results<K> = K extends AnyKey ? ValueOf<K> : { -readonly [Name in keyof K]: ValueOf<K[Name]> }

/** The `detail` of an event, for a key whose values are of type `T`. */
type DetailOf<Event, T> = Event extends 'resolved' | 'mutated' | 'hydrated'
  ? T
  : Event extends 'refetching' | 'mutating'
    ? Promise<T>
    : Event extends 'forgotten'
      ? T | null
      : unknown

/** The value type of a key, or of each key in an array or a record. */
export type ValuesOf<K> = Results<K>

/** A cache. Every method works when destructured. */
export interface Query {
  /** The value of a key: from the cache if it will do, else fetched. */
  readonly query: <T = unknown>(key: KeyLike<T>, options?: Options<T>) => Promise<T>
  /** The current value. Never fetches. */
  readonly snapshot: <T = unknown>(key: KeyLike<T>) => Promise<T | undefined>
  /** The current value, synchronously and untracked. Never fetches. */
  readonly peek: <T = unknown>(key: KeyLike<T>) => T | undefined
  /** The signals of a key. Never fetches. */
  readonly cell: <T = unknown>(key: KeyLike<T>) => Cell<T>
  /** When a key's value expires. */
  readonly expiration: (key: AnyKey) => Date | undefined
  /** The keys that have a value (`'items'`, the default) or a request in flight (`'resolvers'`). */
  readonly keys: (type?: CacheType) => readonly string[]
  /** The items and resolvers caches. */
  readonly caches: () => Caches
  /** Changes the settings that are given. */
  readonly configure: <T = unknown>(configuration?: Configuration<T>) => void

  /** Writes a value, a promise's result or a function's result. Never fetches by itself. */
  readonly mutate: <T = unknown>(
    key: KeyLike<T>,
    value: MutationValue<T>,
    options?: MutateOptions<T>,
  ) => Promise<T>
  /** Stores a value under one or more keys, synchronously. */
  readonly hydrate: <T = unknown>(
    keys: KeyLike<T> | readonly KeyLike<T>[],
    item: T,
    options?: HydrateOptions<T>,
  ) => void
  /** Makes the synchronous writes in `fn` visible together. Their events follow. */
  readonly batch: <T>(fn: () => T) => T

  /** Removes values; all of them without a selector. Requests in flight go on. */
  readonly forget: (selector?: Selector) => Promise<void>
  /** Aborts requests in flight; all of them without a selector. */
  readonly abort: (selector?: Selector, reason?: unknown) => void
  /** Expires values, refetches the keys in use, and resolves when those settle. */
  readonly invalidate: (selector?: Selector) => Promise<void>
  /** For sign-out: drops everything, pending or stored, here and in other tabs. */
  readonly clear: () => Promise<void>

  /** Listens for one event of one key. */
  readonly subscribe: {
    <T, Event extends QueryEvent>(
      key: KeyLike<T>,
      event: Event,
      listener: SubscribeListener<DetailOf<Event, T>>,
    ): Unsubscriber
    <Detail>(key: AnyKey, event: QueryEvent, listener: SubscribeListener<Detail>): Unsubscriber
  }
  /** For tools: listens for every event, and for `evicted` and `cleared`. */
  readonly subscribeAll: (
    listener: (key: string, event: QueryEvent | 'evicted' | 'cleared', detail: unknown) => void,
  ) => Unsubscriber
  /** The next event of a kind. */
  readonly once: {
    <T, Event extends QueryEvent>(
      key: KeyLike<T>,
      event: Event,
      signal?: AbortSignal,
    ): Promise<CustomEvent<DetailOf<Event, T>>>
    <Detail>(key: AnyKey, event: QueryEvent, signal?: AbortSignal): Promise<CustomEvent<Detail>>
  }
  /** The result of the current or next fetch, in the shape of `keys`. */
  readonly next: {
    <const K extends Keys>(keys: K, signal?: AbortSignal): Promise<Results<K>>
    <T>(keys: Keys, signal?: AbortSignal): Promise<T>
  }
  /** The results of one fetch after another, in the shape of `keys`. */
  readonly stream: {
    <const K extends Keys>(keys: K): AsyncGenerator<Results<K>, void>
    <T>(keys: Keys): AsyncGenerator<T, void>
  }
  /** Every event of a kind, none dropped. */
  readonly sequence: {
    <T, Event extends QueryEvent>(
      key: KeyLike<T>,
      event: Event,
    ): AsyncGenerator<CustomEvent<DetailOf<Event, T>>, void>
    <Detail>(key: AnyKey, event: QueryEvent): AsyncGenerator<CustomEvent<Detail>, void>
  }
  /** Dispatches an event by hand. Changes nothing in the cache. */
  readonly emit: (key: AnyKey, event: QueryEvent, detail?: unknown) => void
  /** The target on which events are dispatched. */
  readonly events: () => EventTarget
  /** The channel to other tabs, if one is configured. */
  readonly broadcast: () => BroadcastChannel | undefined
  /** Applies what other tabs send on the channel configured now. */
  readonly subscribeBroadcast: () => Unsubscriber
}
