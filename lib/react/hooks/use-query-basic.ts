import type { Key } from '../../core/query-key.js'
import type { BasicResourceOptions } from '../context.js'
import { useObserver } from '../use-observer.js'
import { useBasicResource, type BasicResource } from './use-query.js'

/** `useQuery` with only `data` and `isPending`. */
export function useQueryBasic<T = unknown>(
  key: Key<T>,
  options?: BasicResourceOptions<T>,
): BasicResource<T> {
  const observed = useObserver(key, options, 'suspend')
  return observed.observer.tracked(useBasicResource(observed)) as BasicResource<T>
}
