import { useLayoutEffect, useMemo, useRef } from 'react'
import type { Box } from '../../core/cells/state.js'
import type { KeyLike } from '../../core/query-key.js'
import { isFunction } from '../../core/support/util.js'
import { invalid } from '../../core/support/validate.js'
import { useSubscriber } from '../internal/use-subscriber.js'
import type { ResourceOptions } from './use-query.js'

/** The options of `useQuerySelector`. */
export interface QuerySelectorOptions<T = unknown, Selected = unknown> extends ResourceOptions<T> {
  /** Whether two selections are the same. Default `Object.is`. */
  readonly isEqual?: ((a: Selected, b: Selected) => boolean) | undefined
}

/** Runs `select` once for the data that is compared and then rendered. */
function remembering<T, Selected>(select: (data: T) => Selected): (data: Box) => Selected {
  let last: { input: unknown; output: Selected } | undefined
  return ({ value }) => {
    if (!last || !Object.is(last.input, value)) last = { input: value, output: select(value as T) }
    return last.output
  }
}

/** Suspends until a key has a value, returns part of it, and renders only when that part changes. */
export function useQuerySelector<T = unknown, Selected = unknown>(
  key: KeyLike<T>,
  select: (data: T) => Selected,
  options?: QuerySelectorOptions<T, Selected>,
): Selected {
  const isEqual = options?.isEqual ?? Object.is
  if (!isFunction(select)) invalid('select', select)
  if (!isFunction(isEqual)) invalid('isEqual', isEqual)

  const { subscriber, snapshot } = useSubscriber(key, options, 'suspend')
  subscriber.fields.data = true
  const pick = useMemo(() => remembering(select), [select])
  const onScreen = useRef<Box<Selected>>(undefined)
  const picked = pick(snapshot.data!)
  const last = onScreen.current
  const value = last && isEqual(last.value, picked) ? last.value : picked

  useLayoutEffect(() => {
    onScreen.current = { value }
    subscriber.isSameData = (data) => {
      try {
        return isEqual(value, pick(data))
      } catch {
        // The parent may be about to remove this component. If not, its render throws again.
        return false
      }
    }
  })
  return value
}
