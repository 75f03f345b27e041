// How the parts fit: a `PageList` decides when to load, and a `PageLoad` fetches the pages in order.
// The `PageChain` holds the pages on show, with a `PageSlot` for each.

import { computed, untracked, type ReadonlySignal } from '@preact/signals-core'
import { storeOf } from '../../core/cells/store.js'
import type { Query } from '../../core/query.js'
import type { AnyKey } from '../../core/query-key.js'
import { checkConsumerOptions } from '../../core/support/validate.js'
import { withDefinition } from '../views/binding-options.js'
import { follow, targetOf, type MaybeDisposable } from '../views/follow.js'
import { keySignal, type KeySource } from '../views/key-source.js'
import { checkNext, lookAhead, lookBehind, type PagesOptions } from './next-key.js'
import { NO_PAGES, type Shown } from './page-chain.js'
import { PageList } from './page-list.js'

/** A growing list of pages. It fetches while any of its signals is watched. */
export type SignalPages<T = unknown> = MaybeDisposable & {
  /** The pages loaded so far, in order, with optimistic updaters applied. */
  readonly pages: ReadonlySignal<readonly T[]>
  /** `next` gives a key for the last page. */
  readonly hasMore: ReadonlySignal<boolean>
  /** `previous` gives a key for the first page. */
  readonly hasPrevious: ReadonlySignal<boolean>
  /** The first page has no value, and a request is in flight or about to start. */
  readonly isLoading: ReadonlySignal<boolean>
  /** `pages` holds only the `placeholder`, which stands for the first page. */
  readonly isPlaceholder: ReadonlySignal<boolean>
  /** How many attempts have failed for the page that is being fetched. */
  readonly failureCount: ReadonlySignal<number>
  /** `loadMore` is under way. */
  readonly isLoadingMore: ReadonlySignal<boolean>
  /** `loadPrevious` is under way. */
  readonly isLoadingPrevious: ReadonlySignal<boolean>
  /** Pages of the list are being fetched anew. */
  readonly isRefetching: ReadonlySignal<boolean>
  /** Why a page failed to load, or what `next` or `previous` threw. */
  readonly error: ReadonlySignal<unknown>
  /** Adds the next page, and resolves with the list. Its rejection may be ignored. */
  readonly loadMore: () => Promise<readonly T[]>
  /** Adds the page before the first, and resolves with the list. Its rejection may be ignored. */
  readonly loadPrevious: () => Promise<readonly T[]>
  /** Fetches the pages anew, in order, and shows them together. Its rejection may be ignored. */
  readonly refetch: () => Promise<readonly T[]>
  /** Stops fetching for good. The signals go on showing the cache. */
  readonly dispose: () => void
}

/** Follows a list from its first key, fixed or reactive. Each page is an ordinary cache entry. */
export function createPages<T = unknown>(
  query: Query,
  firstKey: KeySource<T>,
  options: PagesOptions<T>,
): SignalPages<T> {
  storeOf(query)
  checkConsumerOptions(options)
  checkNext(options)
  return followPages(query, firstKey, (key) => withDefinition(key, options as PagesOptions))
}

/** As `createPages`, for a binding whose options change. `optionsFor` is asked on each use. */
export function followPages<T>(
  query: Query,
  firstKey: KeySource<T>,
  optionsFor: (key: AnyKey) => PagesOptions,
): SignalPages<T> {
  const store = storeOf(query)
  const currentKey = keySignal(firstKey as KeySource)
  const first = computed(() => {
    const key = currentKey.value
    return key === null ? undefined : targetOf(store, key, optionsFor)
  })
  // `clear` gives every cell a new state, so reading the cell is how this hears of it.
  const epoch = computed(() => (first.value?.cell.source.value, store.epoch))
  const target = computed(() => {
    const page = (epoch.value, first.value)
    if (!page) return undefined
    const owner = {
      cell: page.cell,
      get options() {
        return page.options
      },
      optionsFor,
      // The list sees to background fetches. This consumer only queries the first page on arrival.
      refresh: () => undefined,
    }
    return Object.assign(owner, { list: untracked(() => new PageList(page.cell, owner, false)) })
  })

  const { field, content, placeholder, isLoading, isPlaceholder, disposal } = follow({
    store,
    target,
    contentOf: ({ list: { chain } }) =>
      chain.shown.value.pages.length > 0 ? chain.shown.value : undefined,
    onActive: ({ list }) => list.activate(),
  })
  const list = (): PageList | undefined => target.value?.list
  const shown = (): Shown => list()?.chain.shown.value ?? NO_PAGES
  const ahead = computed(() => lookAhead(target.value?.options.next, shown()))
  const behind = computed(() => lookBehind(target.value?.options.previous, shown()))
  const action = (name: 'loadMore' | 'loadPrevious' | 'refetch') => () =>
    target.peek()?.list[name]() ?? Promise.resolve(NO_PAGES.pages)

  return {
    pages: field(() =>
      placeholder.value ? [placeholder.value.value] : (content.value ?? NO_PAGES).pages,
    ),
    hasMore: field(() => ahead.value.hasMore),
    hasPrevious: field(() => behind.value.hasPrevious),
    isLoading,
    isPlaceholder,
    failureCount: field(() => list()?.failureCount.value ?? 0),
    isLoadingMore: field(() => list()?.isLoadingMore.value ?? false),
    isLoadingPrevious: field(() => list()?.isLoadingPrevious.value ?? false),
    isRefetching: field(() => list()?.isRefetching.value ?? false),
    error: field(
      () => (list()?.failure.value ?? ahead.value.failure ?? behind.value.failure)?.value,
    ),
    loadMore: action('loadMore'),
    loadPrevious: action('loadPrevious'),
    refetch: action('refetch'),
    ...disposal,
  } as SignalPages<T>
}
