import { computed, signal, type ReadonlySignal, type Signal } from '@preact/signals-core'
import { cellOf, type KeyCell } from '../../core/cells/cell.js'
import type { Box, State } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { activate, type Consumer, type KeyDemand } from '../consumers/key-consumers.js'
import type { PagesOptions, Trail } from './next-key.js'
import { recallPages, rememberPages } from './page-memory.js'
import { PageSlot } from './page-slot.js'

/** The pages on show. */
export interface Shown extends Trail {
  /** The values, with optimistic updaters applied. */
  readonly pages: readonly unknown[]
}

/** A list with no page. */
export const NO_PAGES: Shown = { keys: [], confirmed: [], pages: [] }

/** Whoever uses a list, with its latest options. */
export interface PagesOwner {
  readonly options: PagesOptions
}

/** Hears of the pages of an active chain. */
interface Loader {
  /** The page's state has changed. */
  changed(slot: PageSlot): void
  /** The page is due a background fetch. */
  refresh(slot: PageSlot, replace: boolean | undefined): Promise<unknown> | undefined
}

/** The pages that follow one first key, until the next `clear`, and what they show. Never fetches. */
export class PageChain {
  readonly first: KeyCell
  /** The pages in order. Those from the first one without a value on are not shown. */
  readonly slots: Signal<readonly PageSlot[]>
  readonly shown: ReadonlySignal<Shown>
  /** A page that has a value is being fetched. */
  readonly hasRequest: ReadonlySignal<boolean>
  readonly isMutating: ReadonlySignal<boolean>
  /** The failure of the earliest page that has one. */
  readonly failure: ReadonlySignal<Box | undefined>
  isActive = false

  private readonly store: Store
  private readonly epoch: number
  private readonly owner: PagesOwner
  private readonly outlastsValues: boolean
  private readonly loader: Loader
  /** The pages of the chain, and those that the current walk has met. */
  private readonly byKey = new Map<string, PageSlot>()

  constructor(first: KeyCell, owner: PagesOwner, outlastsValues: boolean, loader: Loader) {
    this.first = first
    this.store = first.entry.store
    this.epoch = this.store.epoch
    this.owner = owner
    this.outlastsValues = outlastsValues
    this.loader = loader
    this.slots = signal(recallPages(first.entry, owner.options).map((k, i) => this.slotAt(k, i)))

    let shown = NO_PAGES
    this.shown = computed(() => (shown = this.gather(shown)))
    const stateWith = (test: (state: State) => unknown): State | undefined =>
      this.slots.value.find(({ cell }) => test(cell.source.value))?.cell.source.value
    this.hasRequest = computed(() => !!stateWith(({ data, request }) => data && request))
    this.isMutating = computed(() => !!stateWith(({ mutations }) => mutations.length))
    this.failure = computed(() => stateWith(({ failure }) => failure)?.failure)
  }

  get isCleared(): boolean {
    return this.epoch !== this.store.epoch
  }

  /** Becomes an active consumer of each page, present and future. */
  activate(): void {
    this.isActive = true
    for (const slot of this.byKey.values()) this.join(slot)
  }

  deactivate(): void {
    this.isActive = false
    for (const slot of this.byKey.values()) slot.leave?.()
  }

  failedIndex(): number {
    return this.slots.value.find(({ cell }) => cell.entry.state.failure)?.index ?? Infinity
  }

  /** The slot of a key, which a walk has met at `index`. It joins the chain only by `replace`. */
  slotAt(key: string, index: number): PageSlot {
    let slot = this.byKey.get(key)
    if (!slot) {
      this.byKey.set(key, (slot = new PageSlot(cellOf(this.store, key), this.outlastsValues)))
    }
    slot.index = index
    if (this.isActive) this.join(slot)
    return slot
  }

  /** Makes the requests in flight from an index on part of the current walk. */
  claim(from: number): void {
    for (const slot of this.byKey.values()) if (slot.index >= from) slot.claim()
  }

  /** Rules out the requests made so far, from an index on. */
  outdate(from: number): void {
    for (const slot of this.byKey.values()) if (slot.index >= from) slot.outdate()
  }

  /** Shows these pages with their latest values, and lets the others go. */
  replace(slots: ReadonlySet<PageSlot>): void {
    for (const [key, slot] of this.byKey) {
      slot.reveal()
      if (slots.has(slot)) continue
      slot.leave?.()
      this.byKey.delete(key)
    }
    const keys = Array.from(slots, ({ cell }) => cell.entry.key)
    this.slots.value = keys.map((key, index) => this.slotAt(key, index))
    if (!this.isCleared) rememberPages(this.first.entry, keys)
  }

  /** What is on show now, made of the parts of `before` that have not changed. */
  private gather(before: Shown): Shown {
    const keys: string[] = []
    const confirmed: unknown[] = []
    const pages: unknown[] = []
    for (const slot of this.slots.value) {
      const state = slot.cell.source.value
      const settled = slot.settled(state) ?? state.guess
      if (!settled || this.isCleared) break
      keys.push(slot.cell.entry.key)
      confirmed.push(settled.value)
      pages.push((slot.guess(state) ?? settled).value)
    }
    if (!isSame(pages, before.pages)) return { keys, confirmed, pages }
    if (isSame(keys, before.keys) && isSame(confirmed, before.confirmed)) return before
    return { keys, confirmed, pages: before.pages }
  }

  private join(slot: PageSlot): void {
    if (slot.leave) return
    const { owner, loader } = this
    const isFirst = slot.cell === this.first
    const consumer: Consumer = {
      // One poller serves the whole list: the first page's.
      get options() {
        return isFirst ? owner.options : { ...owner.options, refetchInterval: 0 }
      },
      refresh: (replace) => loader.refresh(slot, replace),
    }
    const demand = activate(slot.cell.entry, consumer)
    // `focusInterval` holds for the whole list, pages that are new to it included.
    const { focusedAt } = (this.first.entry.demand ?? demand) as KeyDemand
    demand.focusedAt.value = Math.max(demand.focusedAt.peek(), focusedAt.peek())
    const unsubscribe = slot.cell.source.subscribe(() => loader.changed(slot))
    slot.leave = () => {
      slot.leave = undefined
      unsubscribe()
      demand.leave(consumer)
    }
  }
}

function isSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]))
}
