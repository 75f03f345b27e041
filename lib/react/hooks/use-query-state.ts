import type { KeyLike } from '../../core/query-key.js'
import { useSubscriber, type Subscription } from '../internal/use-subscriber.js'
import { resourceOf, type Resource, type ResourceOptions } from './use-query.js'

/** What `useQueryState` returns. */
export interface QueryState<T = unknown> extends Omit<Resource<T>, 'data'> {
  readonly data: T | undefined
  /** The key has no value, and a request is in flight or about to start. */
  readonly isLoading: boolean
}

/** `useQuery` that never suspends or throws. A `null` key waits. */
export function useQueryState<T = unknown>(
  key: KeyLike<T> | null,
  options?: ResourceOptions<T>,
): QueryState<T> {
  return stateOf(useSubscriber(key, options, 'load')) as QueryState<T>
}

/** The fields of `useQueryState`. */
export function stateOf(subscription: Subscription): QueryState {
  const { isLoading } = subscription.snapshot
  return subscription.subscriber.tracked({ ...resourceOf(subscription), isLoading })
}
