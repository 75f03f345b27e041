import type { Key } from '../../core/query-key.js'
import { useObserver } from '../use-observer.js'
import { useResource, type Resource, type ResourceOptions } from './use-query.js'

/** What `useQueryState` returns. */
export interface QueryState<T = unknown> extends Omit<Resource<T>, 'data'> {
  readonly data: T | undefined
  /** The key has no value, and a request is in flight or about to start. */
  readonly isLoading: boolean
}

/** `useQuery` that never suspends or throws. A `null` key waits. */
export function useQueryState<T = unknown>(
  key: Key<T> | null,
  options?: ResourceOptions<T>,
): QueryState<T> {
  const observed = useObserver(key, options, 'load')
  const { isLoading } = observed.view
  return observed.observer.tracked({ ...useResource(observed), isLoading }) as QueryState<T>
}
