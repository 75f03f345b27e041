import { useCallback, useLayoutEffect, useMemo, useRef } from 'react'
import { useSyncExternalStoreWithSelector } from 'use-sync-external-store/with-selector'
import type { Key } from '../../core/query-key.js'
import { isFunction } from '../../core/support/util.js'
import { invalid } from '../../core/support/validate.js'
import { keepFrame, useCommit } from '../use-commit.js'
import { useObserver } from '../use-observer.js'
import type { ResourceOptions } from './use-query.js'
import type { Frame } from '../view.js'

/** The options of `useQuerySelector`. */
export interface QuerySelectorOptions<T = unknown, Selected = unknown> extends ResourceOptions<T> {
  /** Whether two selections are the same. Default `Object.is`. */
  readonly isEqual?: ((a: Selected, b: Selected) => boolean) | undefined
}

interface Selection<Selected> {
  readonly value: Selected
  /** The latest data known to give it. A new object only for a change that needs a render. */
  input: Frame
}

function isSame<Selected>(
  kept: Selection<Selected>,
  next: Selection<Selected>,
  isEqual: (a: Selected, b: Selected) => boolean,
): boolean {
  if (kept.input.owner !== next.input.owner || kept.input.epoch !== next.input.epoch) return false
  const same = isEqual(kept.value, next.value)
  if (same || Object.is(kept.input.value, next.input.value)) {
    next.input = Object.assign(kept.input, next.input)
  }
  return same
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
  const observed = useObserver(key, options, 'suspend')
  const { observer, view } = observed
  const rendered = view.data!
  const selection = useSyncExternalStoreWithSelector<Frame, Selection<Selected>>(
    useCallback((notify: () => void) => observer.cell!.source.subscribe(notify), [observer]),
    ...useMemo(
      () =>
        [
          () => observer.look().data ?? rendered,
          () => rendered,
          (frame: Frame) => ({ value: select(frame.value as T), input: { ...frame } }),
          (kept: Selection<Selected>, next: Selection<Selected>) => isSame(kept, next, isEqual),
        ] as const,
      [observer, rendered, select, isEqual],
    ),
  )

  // Only the data may lag. A new `select` applies at once, to the data that is on screen.
  const input = useCommit(observed, selection.input, keepFrame)!
  const onScreen = useRef({ select, value: selection.value })
  let { value } = selection
  if (input !== selection.input) {
    const last = onScreen.current
    value = last.select === select ? last.value : select(input.value as T)
    if (isEqual(last.value, value)) value = last.value
  }
  useLayoutEffect(() => {
    onScreen.current = { select, value }
  })
  return value
}
