import { useMemo } from 'react'
import { storeOf } from '../../core/cells/store.js'
import type { Options } from '../../core/options.js'
import type { KeyLike } from '../../core/query-key.js'
import { keyOf } from '../../core/support/validate.js'
import { createActions, type QueryActions } from '../../signals/consumers/actions.js'
import { useHookOptions, type QueryInstance } from '../context.js'
import { useLatest } from '../internal/use-latest.js'

/** The options of `useQueryActions`, which its `refetch` uses. */
export interface QueryActionsOptions<T = unknown>
  extends Omit<Options<T>, 'signal'>, QueryInstance {}

/** The actions of a key, stable for as long as the key is. Never fetches or renders by itself. */
export function useQueryActions<T = unknown>(
  given: KeyLike<T>,
  options?: QueryActionsOptions<T>,
): QueryActions<T> {
  const key = keyOf(given)
  const settings = useHookOptions(options, given)
  const store = storeOf(settings.query)
  const latest = useLatest(settings)
  return useMemo(
    () =>
      createActions(store, {
        key,
        get options() {
          return latest.current
        },
      }) as QueryActions<T>,
    [store, key, latest],
  )
}
