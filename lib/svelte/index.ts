export type { KeyFunction } from '../signals/views/key-source.js'
export { getQueryInstance, setQueryContext } from './context.js'
export {
  createQueryResource,
  type QueryResource,
  type QueryResourceOptions,
} from './create-query-resource.js'
export {
  createActivity,
  createMutation,
  createPendingMutations,
  type QueryMutation,
} from './mutations.js'
