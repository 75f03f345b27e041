export type { Cache, Caches, CacheType, ItemsCacheItem, ResolversCacheItem } from './caches.js'
export type { Cell } from './cell.js'
export { createQuery } from './create-query.js'
export { defaultFetcher } from './default-fetcher.js'
export type { QueryEvent, SubscribeListener, Unsubscriber } from './events.js'
export { HttpError } from './http-error.js'
export type { MutationFunction, MutationValue } from './mutate.js'
export type {
  Configuration,
  ExpirationOptionFunction,
  FetcherAdditional,
  FetcherFunction,
  HydrateOptions,
  MutateOptions,
  Options,
} from './options.js'
export type { Query } from './query.js'
export { queryKey, type Key } from './query-key.js'
export type { Selector } from './select.js'
export type { BroadcastPayload } from './tabs.js'
