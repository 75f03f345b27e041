import type { QueryInstance } from '../context.js'
import { useCommit } from '../use-commit.js'
import { useObserver } from '../use-observer.js'
import type { Status } from '../view.js'

/** The status of a key. Never fetches or suspends. */
export function useQueryStatus(key: string, options?: QueryInstance): Status {
  const observed = useObserver(key, options, 'watch')
  useCommit(observed)
  const { observer, view } = observed
  const { expiresAt, isExpired, isRefetching, isMutating } = view
  return observer.tracked({ expiresAt, isExpired, isRefetching, isMutating })
}
