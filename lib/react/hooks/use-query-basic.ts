import type { KeyLike } from '../../core/query-key.js'
import type { BasicResourceOptions } from '../context.js'
import { useSubscriber } from '../internal/use-subscriber.js'
import type { BasicResource } from './use-query.js'

/** `useQuery` with only `data` and `isPending`. */
export function useQueryBasic<T = unknown>(
  key: KeyLike<T>,
  options?: BasicResourceOptions<T>,
): BasicResource<T> {
  const { subscriber, snapshot, isPending } = useSubscriber(key, options, 'suspend')
  return subscriber.tracked({ data: snapshot.data!.value as T, isPending })
}
