export type { KeyFunction } from '../signals/binding.js'
export { getQueryInstance, setQueryContext } from './context.js'
export {
  createQueryResource,
  type QueryResource,
  type QueryResourceOptions,
} from './create-query-resource.js'
