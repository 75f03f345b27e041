import { computed, signal, type ReadonlySignal, type Signal } from '@preact/signals-core'
import { cellOf, type KeyCell } from '../../core/cells/cell.js'
import type { Box } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { haveSameItems } from '../../core/support/util.js'
import { activate, type Consumer, type KeyConsumers } from '../consumers/key-consumers.js'
import {
  firstAddress,
  neighbour,
  type ConfirmedPages,
  type PageAddress,
  type PagesOwner,
} from './next-key.js'
import { recallPages, rememberPages } from './page-memory.js'
import { PageSlot, type SlotHost } from './page-slot.js'
import { summarize, type Summary } from './page-summary.js'

export type { PagesOwner }

/** The pages on show. */
export interface Shown extends ConfirmedPages {
  /** The values, with optimistic updaters applied. */
  readonly pages: readonly unknown[]
}

/** A list with no page. */
export const NO_PAGES: Shown = { keys: [], confirmed: [], pages: [] }

/** Does the fetching for a chain. */
interface Loader {
  isLoading(): boolean
  /** Called when the state of a page changes, while the chain is active. */
  changed(slot: PageSlot): void
  /** Called when a page is due a background fetch; with `replace`, because it was invalidated. */
  refresh(slot: PageSlot, replace: boolean | undefined): Promise<unknown> | undefined
}

/** The pages of one list, and what they show. It never fetches, and `clear` ends it. */
export class PageChain implements SlotHost {
  /** The cell of the list's first key. `loadPrevious` and `maxPages` may put another page first. */
  readonly first: KeyCell
  /** The pages in order, never none. Those from the first one without a value on are not shown. */
  readonly slots: Signal<readonly PageSlot[]>
  readonly shown: ReadonlySignal<Shown>
  readonly summary: ReadonlySignal<Summary>
  readonly isMutating: ReadonlySignal<boolean>
  /** The failure of the earliest page that has one. */
  readonly failure: ReadonlySignal<Box | undefined>
  /** The page that `loadPrevious` has failed to add. */
  readonly failedPrevious: Signal<PageSlot | undefined> = signal()
  readonly store: Store
  readonly owner: PagesOwner
  readonly keepsRemoved: boolean
  isActive = false

  private readonly epoch: number
  private readonly loader: Loader
  /** The pages of the chain, those that the current load has met, and always the first key's. */
  private readonly byKey = new Map<string, PageSlot>()

  constructor(first: KeyCell, owner: PagesOwner, keepsRemoved: boolean, loader: Loader) {
    this.first = first
    this.store = first.entry.store
    this.epoch = this.store.epoch
    this.owner = owner
    this.keepsRemoved = keepsRemoved
    this.loader = loader

    const firstSlot = this.slotAt(firstAddress(first.entry.key), 0)
    const recalled = recallPages(first.entry, owner.options).map(({ address, baseline }, index) => {
      const slot = this.slotAt(address, index)
      slot.baseline = baseline
      return slot
    })
    this.slots = signal(recalled.length > 0 ? recalled : [firstSlot])
    for (const slot of this.slots.peek()) slot.update()

    const tree = computed(() => summarize(this.slots.value))
    const summary = (this.summary = computed(() => tree.value.value))
    const revision = computed(() => summary.value.revision)
    // `clear` changes no page of a list that keeps removed values, but it gives each a new state.
    const isCleared = computed(() => (summary.value, this.isCleared))
    let shown = NO_PAGES
    this.shown = computed(
      () => (shown = (revision.value, isCleared.value) ? NO_PAGES : this.collect(shown)),
    )
    this.isMutating = computed(() => summary.value.isMutating)
    this.failure = computed(
      () => this.failedPrevious.value?.cell.source.value.failure ?? summary.value.failure,
    )
  }

  get isCleared(): boolean {
    return this.epoch !== this.store.epoch
  }

  isLoading(): boolean {
    return this.loader.isLoading()
  }

  willCatchUp(): boolean {
    return this.isLoading() || (this.isActive && this.slots.peek().length > 1)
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

  /** The index of the first page that passes a test, or `Infinity`. */
  indexOf(test: (slot: PageSlot) => unknown): number {
    const index = this.slots.peek().findIndex((slot) => test(slot.update()))
    return index < 0 ? Infinity : index
  }

  /** The slot of a page that a load has met at `index`. It joins the chain only by `replace`. */
  slotAt(address: PageAddress, index: number): PageSlot {
    let slot = this.byKey.get(address.key)
    if (!slot) {
      slot = new PageSlot(address, cellOf(this.store, address.key), this)
      this.byKey.set(address.key, slot)
    }
    slot.index = index
    if (this.isActive) this.join(slot)
    return slot
  }

  /** The pages from an index on, those that only the current load has met included. */
  from(index: number): PageSlot[] {
    return [...this.byKey.values()].filter((slot) => index === 0 || slot.index >= index)
  }

  keysAfter(slot: PageSlot): (string | undefined)[] {
    const slots = this.slots.peek()
    const before = slots.slice(0, slots.indexOf(slot)).map(({ confirmed }) => confirmed?.value)
    return [slot.baseline, slot.entry.state.data ?? slot.confirmed].map((data) => {
      try {
        return data && neighbour('next', this.owner.options, [...before, data.value])?.key
      } catch {
        // The load that follows calls `next` again, and reports the failure.
        return undefined
      }
    })
  }

  /** Makes these the pages of the list, at the end of a load, and lets the others go. */
  replace(slots: readonly PageSlot[], mayWait: boolean): void {
    const kept = new Set(slots)
    for (const [key, slot] of this.byKey) {
      slot.index = 0
      if (kept.has(slot)) continue
      slot.endLoad(false)
      if (slot.entry === this.first.entry) continue
      slot.leave?.()
      this.byKey.delete(key)
    }
    this.slots.value = slots
    slots.forEach((slot, index) => {
      slot.index = index
      slot.endLoad(mayWait)
    })
    if (!this.isCleared) rememberPages(this.first.entry, slots)
  }

  /** What is on show now, made of the parts of `before` that have not changed. */
  private collect(before: Shown): Shown {
    const keys: string[] = []
    const confirmed: unknown[] = []
    const pages: unknown[] = []
    // A page that failed is listed beyond the cap, and something else may yet give it a value.
    for (const slot of this.slots.value.slice(0, this.owner.options.maxPages)) {
      const page = slot.confirmed ?? slot.optimistic
      // A page's new answer normally waits for the later pages to be refetched. It shows early if it
      // was edited, a load failed or nobody was watching, and its neighbours may then not fit it.
      const isEarly = slot.hasChanged && slot.confirmed !== slot.baseline
      if (!page || (isEarly && !this.follows(slot, keys, confirmed))) break
      keys.push(slot.entry.key)
      confirmed.push(page.value)
      pages.push((slot.optimistic ?? page).value)
      if (slot.endsList) break
      if (isEarly && new Set(this.keysAfter(slot)).size > 1) break
    }
    if (!haveSameItems(pages, before.pages)) return { keys, confirmed, pages }
    if (haveSameItems(keys, before.keys) && haveSameItems(confirmed, before.confirmed))
      return before
    return { keys, confirmed, pages: before.pages }
  }

  /** Whether a page still joins those before it, which `loadPrevious` may have found by its cursor. */
  private follows(slot: PageSlot, keys: readonly string[], values: readonly unknown[]): boolean {
    if (keys.length === 0) return true
    const { options } = this.owner
    try {
      return (
        neighbour('next', options, values)?.key === slot.entry.key ||
        neighbour('previous', options, [slot.confirmed?.value])?.key === keys.at(-1)
      )
    } catch {
      // `hasMore` calls `next` again, and reports the failure.
      return false
    }
  }

  private join(slot: PageSlot): void {
    if (slot.leave) return
    const { owner, loader } = this
    const polls = slot.entry === this.first.entry
    const consumer: Consumer = {
      // One timer polls for the whole list: that of the first key.
      get options() {
        const options = slot.address.options(owner)
        return polls ? options : { ...options, refetchInterval: 0 }
      },
      refresh: (replace) => loader.refresh(slot, replace),
    }
    const consumers = activate(slot.entry, consumer)
    // `focusInterval` holds for the whole list, pages that are new to it included.
    const { focusedAt } = (this.first.entry.consumers ?? consumers) as KeyConsumers
    consumers.focusedAt.value = Math.max(consumers.focusedAt.peek(), focusedAt.peek())
    const unsubscribe = slot.cell.source.subscribe(() => loader.changed(slot))
    slot.leave = () => {
      slot.leave = undefined
      unsubscribe()
      consumers.leave(consumer)
    }
  }
}
