import type { Key } from '../../core/query-key.js'
import type { QueryActions } from '../../signals/consumers/actions.js'
import type { BasicResourceOptions } from '../context.js'
import { keepFrame, useCommit } from '../use-commit.js'
import { useObserver, type Observed } from '../use-observer.js'
import type { Status } from '../view.js'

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
}

/** The data that belongs on screen, and whether newer data is on its way there. */
export function useBasicResource(observed: Observed): BasicResource {
  const { observer, view, transition } = observed
  // Data that nobody has read is not on screen, so there is nothing to keep there.
  const shown = useCommit(observed, view.data, observer.isTracked('data') ? keepFrame : undefined)
  return {
    data: shown?.value,
    isPending: transition ? !!transition.isPending : view.isPending || shown !== view.data,
  }
}

/** The fields of `useQuery`, not yet tracked. */
export function useResource(observed: Observed): Resource {
  const { data, isPending } = useBasicResource(observed)
  const { error, expiresAt, isExpired, isRefetching, isMutating } = observed.view
  const { refetch, mutate, forget } = observed.observer.actions
  return {
    data,
    isPending,
    error,
    expiresAt,
    isExpired,
    isRefetching,
    isMutating,
    refetch,
    mutate,
    forget,
  }
}

/** Suspends until a key has a value, then keeps it up to date. Renders only for the fields read. */
export function useQuery<T = unknown>(key: Key<T>, options?: ResourceOptions<T>): Resource<T> {
  const observed = useObserver(key, options, 'suspend')
  return observed.observer.tracked(useResource(observed)) as Resource<T>
}
