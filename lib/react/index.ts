'use client'

export type { QueryActions } from '../signals/consumers/actions.js'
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
} from './components/prefetch.js'
export { QueryProvider, type QueryProviderProps } from './components/query-provider.js'
export { QueryTransition, type QueryTransitionProps } from './components/query-transition.js'
export { useMutation, type MutationOptions, type MutationResource } from './hooks/use-mutation.js'
export { useActivity, usePendingMutations } from './hooks/use-activity.js'
export { useQueries, useQueriesState } from './hooks/use-queries.js'
export { useQueryActions, type QueryActionsOptions } from './hooks/use-query-actions.js'
export { useQueryBasic } from './hooks/use-query-basic.js'
export { useQuerySelector, type QuerySelectorOptions } from './hooks/use-query-selector.js'
export { useQueryState, type QueryState } from './hooks/use-query-state.js'
export { useQueryStatus } from './hooks/use-query-status.js'
export {
  useQuery,
  type BasicResource,
  type Resource,
  type ResourceOptions,
} from './hooks/use-query.js'
export type { Status } from './internal/key-view.js'
export * from './hooks/use-infinite-query.js'
export * from './components/query-hydration.js'
