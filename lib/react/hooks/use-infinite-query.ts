import { useEffect, useMemo } from 'react'
import type { Key } from '../../core/query-key.js'
import {
  checkNext,
  lookAhead,
  lookBehind,
  type PagesOptions,
} from '../../signals/pages/next-key.js'
import type { Shown } from '../../signals/pages/page-chain.js'
import { ListView } from '../internal/list-view.js'
import { useSubscriber } from '../internal/use-subscriber.js'
import type { ResourceOptions } from './use-query.js'

/** The options of `useInfiniteQuery`. */
export interface InfiniteQueryOptions<T = unknown> extends ResourceOptions<T>, PagesOptions<T> {}

/** What `useInfiniteQuery` returns. */
export interface InfiniteResource<T = unknown> {
  /** The pages loaded so far, in order. There is always at least one. */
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
  /** Why a page failed to load, or what `next` or `previous` threw. */
  readonly error: unknown
  /** Adds the next page, and resolves with the list. Its rejection may be ignored. */
  readonly loadMore: () => Promise<readonly T[]>
  /** The same, for the page before the first. */
  readonly loadPrevious: () => Promise<readonly T[]>
  /** Fetches the pages anew, in order, and shows them together. Its rejection may be ignored. */
  readonly refetch: () => Promise<readonly T[]>
}

/** Suspends until the first page has a value, then keeps a growing list of pages up to date. */
export function useInfiniteQuery<T = unknown>(
  firstKey: Key<T>,
  options: InfiniteQueryOptions<T>,
): InfiniteResource<T> {
  checkNext(options)
  const { subscriber, snapshot, isPending } = useSubscriber(firstKey, options, 'suspend', ListView)
  const { view } = subscriber
  subscriber.fields.data = true
  // The subscriber has subscribed just before, and queried the first page if that was due.
  useEffect(() => view.activate(subscriber.changed), [view, view.list])

  const { next, previous } = options as PagesOptions
  const data = snapshot.data!
  const shown = data.value as Shown
  const [ahead, behind] = useMemo(
    () => (data.view === view ? [lookAhead(next, shown), lookBehind(previous, shown)] : []),
    [view, next, previous, data],
  )
  return subscriber.tracked({
    pages: shown.pages,
    hasMore: !!ahead?.hasMore,
    hasPrevious: !!behind?.hasPrevious,
    isLoadingMore: !!snapshot.isLoadingMore,
    isLoadingPrevious: !!snapshot.isLoadingPrevious,
    isPending,
    error: (snapshot.failure ?? ahead?.failure ?? behind?.failure)?.value,
    loadMore: view.loadMore,
    loadPrevious: view.loadPrevious,
    refetch: view.refetch,
  }) as InfiniteResource<T>
}
