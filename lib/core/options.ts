import type { Cache, ItemsCacheItem, ResolversCacheItem } from './features/injected-caches.js'
import type { Selector } from './writes/selectors.js'

/** An app declares the type of its `context` by adding that field to this interface. */
export interface Register {}

type WithContext = Register extends { readonly context: infer Context }
  ? { readonly context: Context }
  : { readonly context?: unknown }

/** The second argument of a fetcher. Its `context` is the instance's. */
export interface FetcherAdditional extends WithContext {
  /** Aborts when the request is no longer wanted. */
  readonly signal: AbortSignal
}

/** Loads the value of a key. May throw, or return a plain value. */
export type FetcherFunction<T = unknown> = (
  key: string,
  additional: FetcherAdditional,
) => T | PromiseLike<T>

/** Gives the milliseconds for which a value stays fresh. */
export type ExpirationOptionFunction<T = unknown> = (item: T) => number

/** Options of `hydrate`. */
export interface HydrateOptions<T = unknown> {
  /** Milliseconds fresh: 2000 for a fetched value, 0 for a written one. */
  readonly expiration?: ExpirationOptionFunction<T> | undefined
  /** Labels for selectors. Later writes that give none keep them. */
  readonly tags?: readonly string[] | ((item: T) => readonly string[]) | undefined
}

/** Options of `mutate`. */
export interface MutateOptions<T = unknown> extends HydrateOptions<T> {
  /** Shows a guess while the mutation is pending. Must be pure: it runs again on newer data. */
  readonly optimistic?: ((current: T | undefined) => T) | undefined
  /** Keys to invalidate when the mutation succeeds. */
  readonly invalidate?: Selector | undefined
}

/** How a key is fetched. A call's option beats the instance's, which beats the default. */
export interface Options<T = unknown> extends HydrateOptions<T> {
  /** Loads the value. By default, GETs the key and parses JSON. */
  readonly fetcher?: FetcherFunction<T> | undefined
  /** Serve an expired value while it revalidates. Default `true`. */
  readonly stale?: boolean | undefined
  /** Drop the value when a fetch finally fails. Default `false`. */
  readonly removeOnError?: boolean | undefined
  /** Abort any request in flight and fetch anew. Default `false`. */
  readonly fresh?: boolean | undefined
  /** A count of further attempts, or a test of whether to make one. Default `0`. */
  readonly retry?: number | ((failures: number, error: unknown) => boolean) | undefined
  /** Milliseconds before a retry. By default 1 s doubling to 30 s, or the `Retry-After` header. */
  readonly retryDelay?: number | ((failures: number, error: unknown) => number) | undefined
  /** Reuse the unchanged parts of the value before. Default `true`. */
  readonly structuralSharing?: boolean | undefined
  /** Rejects this caller of `query()`. The request goes on if others wait for it. */
  readonly signal?: AbortSignal | undefined
}

/** The options of anything that keeps a key up to date while it is in use. */
export interface ConsumerOptions<T = unknown> extends Omit<Options<T>, 'signal'> {
  /** Revalidate an expired value when the page becomes visible or focused. Default `true`. */
  readonly refetchOnFocus?: boolean | undefined
  /** Revalidate an expired value when the browser goes online. Default `true`. */
  readonly refetchOnConnect?: boolean | undefined
  /** Least milliseconds between two revalidations by focus. Default `5000`. */
  readonly focusInterval?: number | undefined
  /** Milliseconds between polls, or a function that is asked after each new value. `0` turns it off. */
  readonly refetchInterval?: number | ((value: T) => number) | undefined
  /** Go on polling while the page is hidden. Default `false`. */
  readonly refetchWhileHidden?: boolean | undefined
  /** What to show until the key has a value, or a function that gives it. It is never cached. */
  readonly placeholder?: NoInfer<T> | (() => NoInfer<T> | undefined) | undefined
  /** Show the last key's value while a new key loads. Default `false`. */
  readonly keepPrevious?: boolean | undefined
  /** Refetch when the key is forgotten. Default `false`. */
  readonly clearOnForget?: boolean | undefined
}

/** What failed: the fetch or write of a key, or else a call of the mutation with this name. */
export interface FailureSource {
  readonly key?: string
  readonly mutation?: string
}

/** The settings of an instance. */
export interface Configuration<T = unknown> extends Omit<Options<T>, 'signal'> {
  /** Handed to every fetcher and `send`: an API client, say, or a request's cookies on a server. */
  readonly context?: WithContext['context']
  /** Called once for each final failure of a fetch or a mutation, but not for aborts. */
  readonly onError?: ((error: unknown, source: FailureSource) => void) | undefined
  /** Holds the values in place of the built-in store, and turns eviction off. */
  readonly itemsCache?: Cache<ItemsCacheItem> | undefined
  /** Receives the requests in flight. */
  readonly resolversCache?: Cache<ResolversCacheItem> | undefined
  /** The target on which events are dispatched. */
  readonly events?: EventTarget | undefined
  /** The channel on which changes are sent to other tabs. */
  readonly broadcast?: BroadcastChannel | undefined
  /** Milliseconds that an idle entry outlives its expiry and its last use. Default 5 minutes. */
  readonly gcTime?: number | undefined
  /** Idle entries beyond this count are evicted, least recently used first. */
  readonly maxEntries?: number | undefined
}

/** Lays `given` over `base`, where `undefined` means "not given". */
export function merge<Base extends object, Given extends object>(
  base: Base,
  given: Given | undefined,
): Base & Given {
  if (!given) return base as Base & Given
  const merged = { ...base } as Base & Given
  for (const name in given) {
    if (given[name] !== undefined) (merged as Given)[name] = given[name]
  }
  return merged
}
