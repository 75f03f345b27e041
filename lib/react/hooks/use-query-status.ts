import type { QueryInstance } from '../context.js'
import type { Status } from '../internal/key-view.js'
import { useSubscriber } from '../internal/use-subscriber.js'

/** The status of a key. Never fetches or suspends. */
export function useQueryStatus(key: string, options?: QueryInstance): Status {
  const { subscriber, snapshot } = useSubscriber(key, options, 'watch')
  const { expiresAt, isExpired, isRefetching, isMutating } = snapshot
  return subscriber.tracked({ expiresAt, isExpired, isRefetching, isMutating })
}
