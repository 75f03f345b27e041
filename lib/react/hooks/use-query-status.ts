import type { AnyKey } from '../../core/query-key.js'
import type { QueryInstance } from '../context.js'
import type { Status } from '../internal/key-view.js'
import { useSubscriber } from '../internal/use-subscriber.js'

/** The status of a key. Never fetches or suspends. */
export function useQueryStatus(key: AnyKey, options?: QueryInstance): Status {
  const { subscriber, snapshot } = useSubscriber(key, options, 'watch')
  const { expiresAt, isExpired, isRefetching, isMutating, failureCount } = snapshot
  return subscriber.tracked({ expiresAt, isExpired, isRefetching, isMutating, failureCount })
}
