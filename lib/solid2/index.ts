export type { KeyFunction } from '../signals/views/key-source.js'
export type { QueryMutation, QueryResourceActions } from '../signals/views/solid-accessors.js'
export { createQueryResource, type QueryResource } from './create-query-resource.js'
export { createActivity, createMutation, createPendingMutations } from './mutations.js'
export {
  QueryProvider,
  useQueryInstance,
  type QueryProviderProps,
  type QueryResourceOptions,
} from './query-provider.js'
