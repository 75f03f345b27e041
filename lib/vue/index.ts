export { QueryPlugin, useQueryInstance, type QueryPluginOptions } from './plugin.js'
export { useInfiniteQuery, type InfiniteQueryRefs } from './use-infinite-query.js'
export { useMutation, type MutationRefs } from './use-mutation.js'
export { useQuery, type QueryRefs } from './use-query.js'
