import { computed, signal, type ReadonlySignal, type Signal } from '@preact/signals-core'
import { lookup } from '../core/caches.js'
import { cellOf, type KeyCell } from '../core/cell.js'
import { ask } from '../core/read.js'
import { detach, start, stop } from '../core/request.js'
import { isExpired, type Box, type State } from '../core/state.js'
import type { Store } from '../core/store.js'
import { transact } from '../core/transact.js'
import { defer, noop, rejectQuietly, soon, type Deferred } from '../core/util.js'
import { activate, type Consumer, type KeyDemand } from './demand.js'
import { nextKey, type PagesOptions, type Trail } from './next-key.js'
import { recallPages, rememberPages } from './page-memory.js'
import { PageSlot } from './page-slot.js'

/** The pages on show. */
export interface Shown extends Trail {
  /** The values, with optimistic updaters applied. */
  readonly pages: readonly unknown[]
}

/** A list with no page. */
export const NO_PAGES: Shown = { keys: [], confirmed: [], pages: [] }

/** What is asked of a walk. Asking during a walk adds to what that one was asked. */
interface Plan {
  /** The index of the first page to load. */
  readonly from: number
  /** How many pages the list should end up with. */
  readonly count?: number
  /** Cached values will not do. */
  readonly refetching?: boolean
  /** `loadMore` waits for it. */
  readonly more?: boolean
  /** `refetch` waits for it, so pending mutations do not hold it up. */
  readonly urgent?: boolean
}

/** One pass along the list, in which each page's key comes from the pages before it. */
interface Walk extends Required<Plan> {
  /** The pages passed so far. The last may still be loading. */
  readonly slots: PageSlot[]
  /** Their values. */
  readonly values: unknown[]
  readonly done: Deferred<readonly unknown[]>
  /** Resolves when the walk has to wait for a mutation, which `invalidate` must not do. */
  readonly stalled: Deferred<void>
}

/**
 * The pages that follow one first key, until the next `clear`. Each answer goes into the cache as it
 * arrives, but the list changes once:
 *
 *     requests   |- 1 -|- 2 -|- 3 -|
 *     the list   old pages ........| new pages
 */
export class PageList {
  readonly first: KeyCell
  readonly shown: ReadonlySignal<Shown>
  readonly isLoadingMore: ReadonlySignal<boolean>
  readonly isRefetching: ReadonlySignal<boolean>
  readonly isMutating: ReadonlySignal<boolean>
  /** The failure of the earliest page that has one. */
  readonly failure: ReadonlySignal<Box | undefined>

  private readonly store: Store
  private readonly epoch: number
  private readonly owner: { readonly options: PagesOptions }
  private readonly outlastsValues: boolean
  /** The pages of the chain, and those that the current walk has met. */
  private readonly slots = new Map<string, PageSlot>()
  /** The pages in order. Those from the first one without a value on are not shown. */
  private readonly chain: Signal<readonly PageSlot[]>
  private readonly walk = signal<Walk>()
  /** How many pages the last walk was after, if it failed. */
  private owed = 0
  private active = false

  /** With `outlastsValues`, forgotten pages stay in the list. */
  constructor(first: KeyCell, owner: { readonly options: PagesOptions }, outlastsValues: boolean) {
    this.first = first
    this.store = first.entry.store
    this.epoch = this.store.epoch
    this.owner = owner
    this.outlastsValues = outlastsValues
    this.chain = signal(recallPages(first.entry, owner.options).map((k, i) => this.slotAt(k, i)))

    let shown = NO_PAGES
    this.shown = computed(() => (shown = this.gather(shown)))
    const stateWith = (test: (state: State) => unknown): State | undefined =>
      this.chain.value.find(({ cell }) => test(cell.source.value))?.cell.source.value
    const hasPages = (): boolean => this.shown.value.pages.length > 0
    this.isLoadingMore = computed(() => hasPages() && !!this.walk.value?.more)
    this.isRefetching = computed(
      () =>
        hasPages() &&
        (!!this.walk.value?.refetching || !!stateWith(({ data, request }) => data && request)),
    )
    this.isMutating = computed(() => !!stateWith(({ mutations }) => mutations.length))
    this.failure = computed(() => stateWith(({ failure }) => failure)?.failure)
  }

  /**
   * Makes the list an active consumer of its pages until the result is called. Querying the first
   * page is left to the caller, who does so beforehand; the rest follow it, or go when expired.
   */
  activate(): () => void {
    transact(this.store, () => {
      this.active = true
      for (const slot of this.slots.values()) this.join(slot)
      const { state, postponed } = this.first.entry
      const from = this.chain.value.findIndex(({ cell }, index) =>
        index === 0 ? state.request || postponed : isExpired(lookup(cell.entry)),
      )
      if (from >= 0 && !this.walk.value?.refetching) this.go({ from, refetching: true })
    })
    return () => {
      this.active = false
      for (const slot of this.slots.values()) slot.leave?.()
    }
  }

  /** Adds the next page, after any that failed. */
  loadMore(): Promise<readonly unknown[]> {
    return transact(this.store, () => {
      const walk = this.walk.value
      if (walk?.more) return walk.done.promise
      const { length } = this.shown.value.pages
      const failed = this.failedIndex()
      const from = Math.min(failed, length)
      const refetching = failed < length || this.owed > length + 1
      return this.go({ from, count: length + 1, refetching, more: true }).done.promise
    })
  }

  /** Fetches every page anew. After a failure, it skips the fresh pages before the failed one. */
  refetch(): Promise<readonly unknown[]> {
    return transact(this.store, () => {
      const failed = this.failedIndex()
      const resumes =
        failed < Infinity &&
        !this.chain.value.slice(0, failed).some(({ cell }) => isExpired(lookup(cell.entry)))
      const from = resumes ? failed : 0
      this.outdate(from)
      return this.go({ from, refetching: true, urgent: true }).done.promise
    })
  }

  private get isCleared(): boolean {
    return this.epoch !== this.store.epoch
  }

  private failedIndex(): number {
    return this.chain.value.find(({ cell }) => cell.entry.state.failure)?.index ?? Infinity
  }

  /** What is on show now, made of the parts of `before` that have not changed. */
  private gather(before: Shown): Shown {
    const keys: string[] = []
    const confirmed: unknown[] = []
    const pages: unknown[] = []
    for (const slot of this.chain.value) {
      const state = slot.cell.source.value
      const settled = slot.settled(state) ?? state.guess
      if (!settled || this.isCleared) break
      keys.push(slot.cell.entry.key)
      confirmed.push(settled.value)
      pages.push((state.guess ?? settled).value)
    }
    if (!isSame(pages, before.pages)) return { keys, confirmed, pages }
    if (isSame(keys, before.keys) && isSame(confirmed, before.confirmed)) return before
    return { keys, confirmed, pages: before.pages }
  }

  private slotAt(key: string, index: number): PageSlot {
    let slot = this.slots.get(key)
    if (!slot) {
      this.slots.set(key, (slot = new PageSlot(cellOf(this.store, key), this.outlastsValues)))
    }
    slot.index = index
    if (this.active) this.join(slot)
    return slot
  }

  private join(slot: PageSlot): void {
    if (slot.leave) return
    const { owner } = this
    const isFirst = slot.cell === this.first
    const consumer: Consumer = {
      // One poller serves the whole list: the first page's.
      get options() {
        return isFirst ? owner.options : { ...owner.options, refetchInterval: 0 }
      },
      refresh: (replace) => transact(this.store, () => this.refresh(slot, replace)),
    }
    const demand = activate(slot.cell.entry, consumer)
    // `focusInterval` holds for the whole list, pages that are new to it included.
    const { focusedAt } = (this.first.entry.demand ?? demand) as KeyDemand
    demand.focusedAt.value = Math.max(demand.focusedAt.peek(), focusedAt.peek())
    const unsubscribe = slot.cell.source.subscribe(() => this.changed(slot))
    slot.leave = () => {
      slot.leave = undefined
      unsubscribe()
      demand.leave(consumer)
    }
  }

  private changed(slot: PageSlot): void {
    const walk = this.walk.value
    if (!walk || slot.index < walk.from) return
    slot.claim()
    // An aborted request rejects a task later, and the list must not look busy until then.
    if (slot.request?.stopped && slot === walk.slots[walk.values.length]) {
      this.finish(walk, { value: slot.request.controller?.signal.reason })
    }
  }

  /** Revalidates a page in the background, and with it the pages after it, which may have shifted. */
  private refresh(slot: PageSlot, replace = false): Promise<unknown> | undefined {
    if (this.isCleared) return undefined
    const { entry } = slot.cell
    const { data, request, mutations } = entry.state
    const from = slot.index
    const outdated = replace || (!data && !request)
    if (outdated) this.outdate(from)
    // The walk may be long in coming, and an outdated answer must not be stored meanwhile.
    if (replace && request && (from > 0 || (data && mutations.length > 0))) {
      if (request.outcome.callers > 0) start(entry, this.owner.options)
      else stop(detach(entry))
    }

    let walk = this.walk.value
    if (outdated || !walk?.refetching || from < walk.from) {
      // One `invalidate` or focus event reaches the pages in any order, so wait to hear of them all.
      walk = this.go({ from, refetching: true }, replace || from > 0)
    }
    return Promise.race([walk.done.promise, walk.stalled.promise]).catch(noop)
  }

  private outdate(from: number): void {
    for (const slot of this.slots.values()) if (slot.index >= from) slot.outdate()
  }

  /** Starts a walk. It takes over the callers and the requests of one under way. */
  private go(plan: Plan, later?: boolean): Walk {
    const old = this.walk.value
    const chain = this.chain.value
    const gap = chain.findIndex((slot) => !slot.settled())
    const from = Math.min(plan.from, old?.from ?? Infinity, gap < 0 ? Infinity : gap)
    const slots = chain.slice(0, from)
    const walk: Walk = {
      from,
      count: Math.max(plan.count ?? chain.length, old?.count ?? this.owed),
      refetching: !!(plan.refetching || old?.refetching),
      more: !!(plan.more || old?.more),
      urgent: !!(plan.urgent || old?.urgent),
      slots,
      values: slots.map((slot) => slot.settled()!.value),
      done: old?.done ?? defer(),
      stalled: defer(),
    }
    void walk.stalled.promise.then(old?.stalled.resolve)
    this.walk.value = walk
    for (const slot of this.slots.values()) if (slot.index >= from) slot.claim()
    if (later) soon(() => this.run(walk))
    else void this.run(walk)
    return walk
  }

  private async run(walk: Walk): Promise<void> {
    const { slots, values } = walk
    try {
      while (this.walk.peek() === walk && slots.length < walk.count) {
        const keys = slots.map(({ cell }) => cell.entry.key)
        const key =
          keys.length > 0
            ? nextKey(this.owner.options.next, { keys, confirmed: values })
            : this.first.entry.key
        if (key === null) break
        const slot = this.slotAt(key, slots.length)
        slots.push(slot)
        const answer = await this.load(slot, walk)
        const { data } = slot.cell.entry.state
        values.push(data ? data.value : answer)
      }
    } catch (error) {
      return this.finish(walk, { value: error })
    }
    this.finish(walk)
  }

  private load(slot: PageSlot, walk: Walk): Promise<unknown> {
    if (this.isCleared || !(this.active || walk.more || walk.urgent)) {
      throw AbortSignal.abort().reason
    }
    const { entry } = slot.cell
    const { options } = this.owner
    const data = lookup(entry)
    const usable = data && ((options.stale ?? this.store.settings.stale) || !isExpired(data))
    if (usable && !walk.refetching) return ask(entry, options, false)

    slot.claim()
    if (slot.request) return slot.request.outcome.promise
    const { mutations } = entry.state
    if (data && mutations.length > 0 && walk.refetching && !walk.urgent) {
      walk.stalled.resolve()
      return Promise.allSettled(mutations.map(({ promise }) => promise)).then(() =>
        this.walk.peek() === walk ? this.load(slot, walk) : undefined,
      )
    }
    const { promise } = start(entry, options)
    slot.claim()
    return promise
  }

  private finish(walk: Walk, failure?: Box): void {
    if (this.walk.peek() !== walk) return
    transact(this.store, () => {
      const old = this.chain.value
      const chain = new Set(walk.slots)
      const stuck = walk.slots[walk.values.length]
      const failed = !!stuck?.cell.entry.state.failure
      if (stuck && old[stuck.index] === stuck) {
        // Its key has not moved, so the older pages from here on still follow the new ones.
        for (const slot of old.slice(stuck.index)) chain.add(slot)
      } else if (stuck && !failed) chain.delete(stuck)

      for (const [key, slot] of this.slots) {
        slot.reveal()
        if (chain.has(slot)) continue
        slot.leave?.()
        this.slots.delete(key)
      }
      const keys = Array.from(chain, ({ cell }) => cell.entry.key)
      this.owed = failed ? walk.count : 0
      this.chain.value = keys.map((key, index) => this.slotAt(key, index))
      this.walk.value = undefined
      if (!this.isCleared) rememberPages(this.first.entry, keys)

      if (failure) rejectQuietly(walk.done as Deferred, failure.value)
      else walk.done.resolve(this.shown.value.pages)
    })
  }
}

function isSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]))
}
