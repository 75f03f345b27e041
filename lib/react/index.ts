'use client'

export type { QueryActions } from '../signals/actions.js'
export {
  Context,
  ErrNoQueryInstanceFound,
  TransitionContext,
  useQueryContext,
  useQueryInstance,
  useQueryTransitionContext,
  type BasicResourceOptions,
  type ContextValue,
  type QueryInstance,
  type QueryTransitionContextValue,
} from './context.js'
export {
  QueryPrefetch,
  QueryPrefetchTags,
  useQueryPrefetch,
  type QueryPrefetchProps,
  type QueryPrefetchTagsProps,
} from './prefetch.js'
export { QueryProvider, type QueryProviderProps } from './query-provider.js'
export { QueryTransition, type QueryTransitionProps } from './query-transition.js'
export { useMutation, type MutationOptions, type MutationResource } from './use-mutation.js'
export { useQueries } from './use-queries.js'
export { useQueryActions, type QueryActionsOptions } from './use-query-actions.js'
export { useQueryBasic } from './use-query-basic.js'
export { useQuerySelector, type QuerySelectorOptions } from './use-query-selector.js'
export { useQueryState, type QueryState } from './use-query-state.js'
export { useQueryStatus } from './use-query-status.js'
export { useQuery, type BasicResource, type Resource, type ResourceOptions } from './use-query.js'
export type { Status } from './view.js'
export * from './use-infinite-query.js'
export * from './query-hydration.js'
