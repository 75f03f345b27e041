import type { KeyLike } from '../../core/query-key.js'
import type { QueryActions } from '../../signals/consumers/actions.js'
import type { BasicResourceOptions } from '../context.js'
import type { Status } from '../internal/key-view.js'
import { useSubscriber, type Subscription } from '../internal/use-subscriber.js'

/** The options of `useQuery`. */
export interface ResourceOptions<T = unknown> extends BasicResourceOptions<T> {}

/** A key's data. */
export interface BasicResource<T = unknown> {
  readonly data: T
  /** True from the start of a refetch or async mutation until its result is on screen. */
  readonly isPending: boolean
}

/** A key's data, status and actions. */
export interface Resource<T = unknown> extends BasicResource<T>, Status, QueryActions<T> {
  /** Why the last refetch failed, until the next success or write. */
  readonly error: unknown
  /** `data` is the `placeholder`, as the key has no value. */
  readonly isPlaceholder: boolean
}

/** The fields of `useQuery`, not yet tracked. */
export function resourceOf({ subscriber, snapshot, isPending }: Subscription): Resource {
  const { refetch, mutate, forget } = subscriber.actions
  return {
    data: snapshot.data?.value,
    isPending,
    isPlaceholder: snapshot.isPlaceholder,
    error: snapshot.error,
    expiresAt: snapshot.expiresAt,
    isExpired: snapshot.isExpired,
    isRefetching: snapshot.isRefetching,
    isMutating: snapshot.isMutating,
    failureCount: snapshot.failureCount,
    refetch,
    mutate,
    forget,
  }
}

/** Suspends until a key has a value, then keeps it up to date. Renders only for the fields read. */
export function useQuery<T = unknown>(key: KeyLike<T>, options?: ResourceOptions<T>): Resource<T> {
  const subscription = useSubscriber(key, options, 'suspend')
  return subscription.subscriber.tracked(resourceOf(subscription)) as Resource<T>
}
