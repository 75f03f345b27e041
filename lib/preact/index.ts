export { QueryProvider, useQueryInstance, type QueryProviderProps } from './query-provider.js'
export { useMutation } from './use-mutation.js'
export { usePages, type Pages } from './use-pages.js'
export { useResource, type Resource } from './use-resource.js'
