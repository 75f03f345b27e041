import { useEffect, useMemo } from 'react'
import type { KeyLike } from '../../core/query-key.js'
import {
  checkNext,
  lookAhead,
  lookBehind,
  type PagesOptions,
} from '../../signals/pages/next-key.js'
import { resolveOptions, useQueryContext } from '../context.js'
import type { Mode } from '../internal/key-view.js'
import { ListView, pagesOf, type ListOptions } from '../internal/list-view.js'
import { useSubscriber } from '../internal/use-subscriber.js'
import type { ResourceOptions } from './use-query.js'

/** The options of `useInfiniteQuery`. */
export interface InfiniteQueryOptions<T = unknown> extends ResourceOptions<T>, PagesOptions<T> {}

/** What `useInfiniteQuery` returns. */
export interface InfiniteResource<T = unknown> {
  /** The pages loaded so far, in order. `useInfiniteQuery` always has at least one. */
  readonly pages: readonly T[]
  /** `next` gives a key for the last page. */
  readonly hasMore: boolean
  /** `previous` gives a key for the first page. */
  readonly hasPrevious: boolean
  /** True from `loadPrevious` until the new page is on screen. */
  readonly isLoadingPrevious: boolean
  /** True from `loadMore` until the new page is on screen. */
  readonly isLoadingMore: boolean
  /** True from the start of a refetch, async mutation or key change until its result is on screen. */
  readonly isPending: boolean
  /** `pages` holds only the `placeholder`, which stands for the first page. */
  readonly isPlaceholder: boolean
  /** How many attempts have failed for the page that is being fetched. */
  readonly failureCount: number
  /** Why a page failed to load, or what `next` or `previous` threw. */
  readonly error: unknown
  /** Adds the next page, and resolves with the list. Its rejection may be ignored. */
  readonly loadMore: () => Promise<readonly T[]>
  /** The same, for the page before the first. */
  readonly loadPrevious: () => Promise<readonly T[]>
  /** Fetches the pages anew, in order, and shows them together. Its rejection may be ignored. */
  readonly refetch: () => Promise<readonly T[]>
}

/** What `useInfiniteQueryState` returns. `pages` is empty until there is a first one. */
export interface InfiniteQueryState<T = unknown> extends InfiniteResource<T> {
  /** The first page has no value, and a request is in flight or about to start. */
  readonly isLoading: boolean
}

function useList<T>(
  firstKey: KeyLike<T> | null,
  options: InfiniteQueryOptions<T>,
  mode: Mode,
): InfiniteQueryState<T> {
  checkNext(options)
  const provided = useQueryContext()
  const optionsFor: ListOptions['optionsFor'] = (key) => resolveOptions(provided, options, key)
  const { subscriber, snapshot, isPending } = useSubscriber(
    firstKey,
    { ...options, optionsFor },
    mode,
    ListView,
  )
  const { view } = subscriber
  subscriber.fields.data = true
  // The subscriber has subscribed just before, and queried the first page if that was due.
  useEffect(() => view.activate(subscriber.changed), [view, view.list])

  const { next, previous } = options as PagesOptions
  const { data } = snapshot
  const shown = useMemo(() => pagesOf(data), [data])
  const isOwn = data?.view === view
  const [ahead, behind] = useMemo(
    () => (isOwn ? [lookAhead(next, shown), lookBehind(previous, shown)] : []),
    [isOwn, next, previous, shown],
  )
  return subscriber.tracked({
    pages: shown.pages,
    hasMore: !!ahead?.hasMore,
    hasPrevious: !!behind?.hasPrevious,
    isLoadingMore: !!snapshot.isLoadingMore,
    isLoadingPrevious: !!snapshot.isLoadingPrevious,
    isPending,
    isPlaceholder: snapshot.isPlaceholder,
    failureCount: snapshot.failureCount,
    error: (snapshot.failure ?? ahead?.failure ?? behind?.failure)?.value,
    loadMore: view.loadMore,
    loadPrevious: view.loadPrevious,
    refetch: view.refetch,
    ...(mode === 'load' && { isLoading: snapshot.isLoading }),
  }) as InfiniteQueryState<T>
}

/** Suspends until the first page has a value, then keeps a growing list of pages up to date. */
export function useInfiniteQuery<T = unknown>(
  firstKey: KeyLike<T>,
  options: InfiniteQueryOptions<T>,
): InfiniteResource<T> {
  return useList(firstKey, options, 'suspend')
}

/** `useInfiniteQuery` that never suspends or throws. A `null` key waits. */
export function useInfiniteQueryState<T = unknown>(
  firstKey: KeyLike<T> | null,
  options: InfiniteQueryOptions<T>,
): InfiniteQueryState<T> {
  return useList(firstKey, options, 'load')
}
