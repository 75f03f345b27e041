import { useLayoutEffect, useMemo, useRef, useSyncExternalStore } from 'react'
import type { Key } from '../../core/query-key.js'
import { defer } from '../../core/support/util.js'
import { checkNext, lookAhead, type PagesOptions } from '../../signals/pages/next-key.js'
import type { Shown } from '../../signals/pages/page-chain.js'
import { listSource, waitingSource } from '../list-source.js'
import { keepFrame, useCommit } from '../use-commit.js'
import { useObserver } from '../use-observer.js'
import type { ResourceOptions } from './use-query.js'
import type { Frame } from '../view.js'

/** The options of `useInfiniteQuery`. */
export interface InfiniteQueryOptions<T = unknown> extends ResourceOptions<T>, PagesOptions<T> {}

/** What `useInfiniteQuery` returns. */
export interface InfiniteResource<T = unknown> {
  /** The pages loaded so far, in order. There is always at least one. */
  readonly pages: readonly T[]
  /** `next` gives a key for the last page. */
  readonly hasMore: boolean
  /** True from `loadMore` until the new page is on screen. */
  readonly isLoadingMore: boolean
  /** True from the start of a refetch, async mutation or key change until its result is on screen. */
  readonly isPending: boolean
  /** Why a page failed to load, or what `next` threw. */
  readonly error: unknown
  /** Adds the next page, and resolves with the list. Its rejection may be ignored. */
  readonly loadMore: () => Promise<readonly T[]>
  /** Fetches the pages anew, in order, and shows them together. Its rejection may be ignored. */
  readonly refetch: () => Promise<readonly T[]>
}

/** Suspends until the first page has a value, then keeps a growing list of pages up to date. */
export function useInfiniteQuery<T = unknown>(
  firstKey: Key<T>,
  options: InfiniteQueryOptions<T>,
): InfiniteResource<T> {
  checkNext(options)
  // The observer tracks no field: it loads the first page, and renders again only for `clear`.
  const observed = useObserver(firstKey, options, 'suspend')
  const { observer, view, transition } = observed
  const { next } = options as PagesOptions
  const first = view.data!
  const isOwn = first.owner === observer
  // One list for each key and each `clear`, made once its first page is there.
  const source = useMemo(
    () => (isOwn ? listSource(observer) : waitingSource(observer)),
    [observer, isOwn, first.epoch],
  )

  const snapshot = useSyncExternalStore(source.subscribe, source.getSnapshot, () => {
    // The server sent one page. Where the list is just that, hydrating needs no second render.
    const now = source.getSnapshot()
    const pages = now?.shown.pages
    return pages?.length === 1 && Object.is(pages[0], first.value) ? now : undefined
  })

  const listed = snapshot?.shown.pages.length ? snapshot.shown : undefined
  const own = useMemo((): Frame<Shown> => {
    const pages = [first.value]
    return { ...first, value: listed ?? { keys: [firstKey], confirmed: pages, pages } }
  }, [first.owner, first.epoch, listed ?? first])
  const committed = useRef(own)
  const frame = isOwn ? own : committed.current
  const shown = useCommit(observed, frame, keepFrame)!
  useLayoutEffect(() => {
    committed.current = shown
  }, [shown])

  const startTransition = transition?.startTransition
  const isBusy = !!startTransition && !!source.track(snapshot, 'isBusy')
  useLayoutEffect(() => {
    if (!isBusy) return undefined
    const { promise, resolve } = defer<void>()
    startTransition(() => promise)
    return resolve
  }, [isBusy, startTransition])

  const isCurrent = shown.owner === observer
  const ahead = useMemo(
    () => (isCurrent ? lookAhead(next, shown.value) : { hasMore: false }),
    [isCurrent, next, shown],
  )
  const { pages } = shown.value
  const isGrowing = isCurrent && pages.length < frame.value.pages.length
  return {
    pages,
    hasMore: ahead.hasMore,
    get isLoadingMore() {
      return source.track(snapshot, 'isLoadingMore') || isGrowing
    },
    get isPending() {
      if (transition) return !!transition.isPending
      return source.track(snapshot, 'isBusy') || !isCurrent || (shown !== frame && !isGrowing)
    },
    get error() {
      return (source.track(snapshot, 'failure') ?? ahead.failure)?.value
    },
    loadMore: source.loadMore,
    refetch: source.refetch,
  } as InfiniteResource<T>
}
