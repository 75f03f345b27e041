import type { Key } from '../../core/query-key.js'
import { useSubscriber } from '../internal/use-subscriber.js'
import { resourceOf, type Resource, type ResourceOptions } from './use-query.js'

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
  const subscription = useSubscriber(key, options, 'load')
  const { isLoading } = subscription.snapshot
  return subscription.subscriber.tracked({
    ...resourceOf(subscription),
    isLoading,
  }) as QueryState<T>
}
