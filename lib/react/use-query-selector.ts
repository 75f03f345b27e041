import { useCallback } from 'react'
import { useSyncExternalStoreWithSelector } from 'use-sync-external-store/with-selector'
import { cellOf } from '../core/cell.js'
import type { Key } from '../core/query-key.js'
import { isFunction } from '../core/util.js'
import { invalid } from '../core/validate.js'
import { useShownFrame } from './use-lagging.js'
import { useObserver } from './use-observer.js'
import type { ResourceOptions } from './use-query.js'
import type { Frame } from './view.js'

/** The options of `useQuerySelector`. */
export interface QuerySelectorOptions<T = unknown, Selected = unknown> extends ResourceOptions<T> {
  /** Whether two selections are the same. Default `Object.is`. */
  readonly isEqual?: ((a: Selected, b: Selected) => boolean) | undefined
}

/** A selected value, with the latest data and function known to give it. */
interface Selection<T, Selected> extends Frame<Selected> {
  readonly source: Frame
  readonly select: (data: T) => Selected
}

/** Suspends until a key has a value, returns part of it, and renders only when that part changes. */
export function useQuerySelector<T = unknown, Selected = unknown>(
  key: Key<T>,
  select: (data: T) => Selected,
  options?: QuerySelectorOptions<T, Selected>,
): Selected {
  const isEqual = options?.isEqual ?? Object.is
  if (!isFunction(select)) invalid('select', select)
  if (!isFunction(isEqual)) invalid('isEqual', isEqual)

  // The observer tracks no field, so by itself it renders only for `clear`.
  const { observer, view, settings } = useObserver(key, options, 'suspend')
  const rendered = view.data!
  const selection = useSyncExternalStoreWithSelector(
    useCallback(
      (notify: () => void) => cellOf(observer.store, key).source.subscribe(notify),
      [observer, key],
    ),
    () => observer.look().data ?? rendered,
    () => rendered,
    (source): Selection<T, Selected> => ({
      ...source,
      source,
      select,
      value: select(source.value as T),
    }),
    (kept, next) => {
      const same =
        kept.owner === next.owner && kept.epoch === next.epoch && isEqual(kept.value, next.value)
      if (same) Object.assign(kept, { source: next.source, select: next.select })
      return same
    },
  )

  // Only the data may lag. A new `select` applies at once, to the data that is on screen.
  const shown = useShownFrame(selection, settings)!
  if (shown.source === selection.source) return selection.value
  if (shown.select === select) return shown.value
  const reselected = select(shown.source.value as T)
  return isEqual(shown.value, reselected) ? shown.value : reselected
}
