export type { KeyFunction } from '../signals/views/binding-api.js'
export {
  createQueryResource,
  type QueryResource,
  type QueryResourceActions,
} from './create-query-resource.js'
export type { QueryResourceOptions } from './options.js'
export { QueryProvider, useQueryInstance, type QueryProviderProps } from './query-provider.js'
export {
  createActivity,
  createMutation,
  createPendingMutations,
  type QueryMutation,
} from './mutations.js'
