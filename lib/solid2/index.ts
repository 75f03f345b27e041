export type { QueryMutation, QueryResourceActions } from '../signals/views/accessor-types.js'
export type { KeyFunction } from '../signals/views/binding-api.js'
export { createQueryResource, type QueryResource } from './create-query-resource.js'
export { createActivity, createMutation, createPendingMutations } from './mutations.js'
export {
  QueryProvider,
  useQueryInstance,
  type QueryProviderProps,
  type QueryResourceOptions,
} from './query-provider.js'
