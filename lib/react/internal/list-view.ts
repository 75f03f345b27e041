import { computed, type ReadonlySignal } from '@preact/signals-core'
import { visible, type Box, type Data, type State } from '../../core/cells/state.js'
import { deferNotifications } from '../../core/cells/transaction.js'
import type { AnyKey } from '../../core/query-key.js'
import { read } from '../../core/requests/read.js'
import { quietly } from '../../core/support/util.js'
import { NO_PAGES, type PagesOwner, type Shown as Pages } from '../../signals/pages/page-chain.js'
import { PageList } from '../../signals/pages/page-list.js'
import type { Shown } from '../../signals/views/shown.js'
import type { HookOptions } from '../context.js'
import { KeyView, type Hydration, type Snapshot } from './key-view.js'

/** A list at one moment. */
interface ListState {
  readonly pages: Pages
  readonly failure: Box | undefined
  readonly flags: Partial<Snapshot>
}

/** What the hooks of lists add to their options. */
export interface ListOptions {
  readonly optionsFor: (key: AnyKey) => HookOptions
}

/** The pages in a list's data. A placeholder stands for the first page, and has no key. */
export function pagesOf(data: Snapshot['data']): Pages {
  if (!data) return NO_PAGES
  return data.isPlaceholder ? { ...NO_PAGES, pages: [data.value] } : (data.value as Pages)
}

/** A view whose data is the list of pages that starts at its key. */
export class ListView extends KeyView {
  /** One list for each `clear`, made once its first page is there. */
  #list: { readonly pages: PageList; readonly state: ReadonlySignal<ListState> } | undefined
  #listEpoch = 0
  #listState: ListState | undefined
  /** The first page alone, which is all that a server sends. */
  #firstPage: Pages | undefined

  /** Changes whenever `activate` has a new list to work on. */
  get list(): object | undefined {
    return this.#list
  }

  /** The options for a later page, whose key has its own definition or none. */
  optionsFor(key: AnyKey): HookOptions {
    return (this.options as HookOptions & ListOptions).optionsFor(key)
  }

  readonly loadMore = (): Promise<readonly unknown[]> =>
    this.#list?.pages.loadMore() ?? this.#loadFirst(false)

  readonly loadPrevious = (): Promise<readonly unknown[]> =>
    this.#list?.pages.loadPrevious() ?? this.#loadFirst(false)

  readonly refetch = (): Promise<readonly unknown[]> =>
    this.#list?.pages.refetch() ?? this.#loadFirst(true)

  /** Keeps the pages up to date and reports their changes, until the result is called. */
  activate(onChange: () => void): (() => void) | undefined {
    if (!this.#list) return undefined
    const { pages, state } = this.#list
    const deactivate = pages.activate()
    const { failure, flags } = state.peek()
    if (failure && failure === this.oldFailure && !flags.isRefetching) void pages.refetch()
    const unsubscribe = state.subscribe(onChange)
    return () => {
      unsubscribe()
      deactivate()
    }
  }

  override read(): Snapshot {
    if (this.#list?.state.peek() !== this.#listState) this.latest = undefined
    return super.read()
  }

  override describe(state: State, hydration?: Hydration): Snapshot {
    const first = visible(state)
    if (!this.showsCache || this.#listEpoch !== this.epoch) this.#list = undefined
    if (this.showsCache && first) this.#list ??= this.#createList()
    const list = (this.#listState = this.#list?.state.peek())

    let pages = list?.pages
    const count = pages?.pages.length
    const isFirstAlone = (one?: Pages): boolean =>
      one?.pages.length === 1 && Object.is(one.pages[0], first?.value)
    if (first && (!count || (hydration && !isFirstAlone(pages)))) {
      if (!isFirstAlone(this.#firstPage)) {
        this.#firstPage = { keys: [this.key!], confirmed: [first.value], pages: [first.value] }
      }
      pages = this.#firstPage
    }
    const data = pages?.pages.length ? ({ ...state.data, value: pages } as Data) : undefined
    const { failure } = list ?? state
    const snapshot = super.describe({ ...state, data, guess: undefined, failure })
    return { ...snapshot, ...list?.flags }
  }

  override valueIn(data: Shown | undefined): Box | undefined {
    const { keys, pages } = pagesOf(data)
    const at = data?.view === this ? keys.indexOf(this.key!) : -1
    return at < 0 ? undefined : { value: pages[at] }
  }

  protected override withValue(data: Shown, value: unknown): Shown {
    const list = pagesOf(data)
    const pages = list.pages.map((page, at) => (list.keys[at] === this.key ? value : page))
    return { ...data, value: { ...list, pages } }
  }

  override keep(onScreen: Snapshot, oldValue: Box | undefined): Snapshot {
    const [old, now] = [onScreen, this.read()].map(({ data }) => pagesOf(data).keys)
    const isLoadingMore = now!.slice(0, -1).includes(old!.at(-1)!)
    const isLoadingPrevious = now!.indexOf(old![0]!) > 0
    const isPending = !isLoadingMore && !isLoadingPrevious
    return { ...super.keep(onScreen, oldValue), isLoadingMore, isLoadingPrevious, isPending }
  }

  #createList(): { pages: PageList; state: ReadonlySignal<ListState> } {
    const pages = deferNotifications(
      this.store,
      () => new PageList(this.cell!, this as this & PagesOwner, true),
    )
    const { chain } = pages
    this.#listEpoch = this.epoch
    this.skipFailure(chain.failure.peek())
    const state = computed(() => {
      const isRefetching = pages.isRefetching.value
      const isMutating = chain.isMutating.value
      const flags = {
        isRefetching,
        isMutating,
        failureCount: pages.failureCount.value,
        isPending: isRefetching || isMutating,
        isLoadingMore: pages.isLoadingMore.value,
        isLoadingPrevious: pages.isLoadingPrevious.value,
      }
      return { pages: chain.shown.value, failure: chain.failure.value, flags }
    })
    return { pages, state }
  }

  /** Stands in for the list's actions until there is a first page. */
  #loadFirst(fresh: boolean): Promise<unknown[]> {
    if (this.key === null) return Promise.resolve([])
    return quietly(read(this.store, this.key, { ...this.options, fresh }).then((page) => [page]))
  }
}
