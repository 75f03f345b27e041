export type {
  Cache,
  Caches,
  CacheType,
  ItemsCacheItem,
  ResolversCacheItem,
} from './features/injected-caches.js'
export type { Cell } from './cells/cell.js'
export { createQuery } from './create-query.js'
export { defaultFetcher } from './requests/default-fetcher.js'
export type { QueryEvent, SubscribeListener, Unsubscriber } from './features/events.js'
export { HttpError } from './support/http-error.js'
export type { MutationFunction, MutationValue } from './writes/mutate.js'
export type {
  Configuration,
  ExpirationOptionFunction,
  FetcherAdditional,
  FetcherFunction,
  HydrateOptions,
  MutateOptions,
  Options,
  Register,
} from './options.js'
export { setEnvironment, type Environment } from './support/environment.js'
export type { Query } from './query.js'
export { queryKey, type DefinedKey, type Key, type KeyLike } from './query-key.js'
export type { Selector } from './writes/selectors.js'
export type { BroadcastPayload } from './features/tabs.js'

export {
  defineMutation,
  type EditFunction,
  type MutationDefinition,
} from './definitions/define-mutation.js'
export { defineQuery, type KeyFamily, type QueryDefinition } from './definitions/define-query.js'
export { SchemaError } from './definitions/schema.js'
