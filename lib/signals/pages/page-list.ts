import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import { lookup } from '../../core/features/caches.js'
import type { KeyCell } from '../../core/cells/cell.js'
import { ask } from '../../core/requests/read.js'
import { detach, start, stop } from '../../core/requests/request.js'
import { isExpired, type Box } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import { defer, noop, rejectQuietly, soon, type Deferred } from '../../core/support/util.js'
import { nextKey } from './next-key.js'
import { PageChain, type PagesOwner } from './page-chain.js'
import type { PageSlot } from './page-slot.js'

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
 * Loads the pages of a chain, in order. Each answer goes into the cache as it arrives, but the list
 * changes once:
 *
 *     requests   |- 1 -|- 2 -|- 3 -|
 *     the list   old pages ........| new pages
 */
export class PageList {
  readonly chain: PageChain
  readonly isLoadingMore: ReadonlySignal<boolean>
  readonly isRefetching: ReadonlySignal<boolean>

  private readonly store: Store
  private readonly owner: PagesOwner
  private readonly walk = signal<Walk>()
  /** How many pages the last walk was after, if it failed. */
  private owed = 0

  /** With `outlastsValues`, forgotten pages stay in the list. */
  constructor(first: KeyCell, owner: PagesOwner, outlastsValues: boolean) {
    this.store = first.entry.store
    this.owner = owner
    const chain = (this.chain = new PageChain(first, owner, outlastsValues, {
      changed: (slot) => this.changed(slot),
      refresh: (slot, replace) => transact(this.store, () => this.refresh(slot, replace)),
    }))
    const hasPages = (): boolean => chain.shown.value.pages.length > 0
    this.isLoadingMore = computed(() => hasPages() && !!this.walk.value?.more)
    this.isRefetching = computed(
      () => hasPages() && (!!this.walk.value?.refetching || chain.hasRequest.value),
    )
  }

  /**
   * Makes the list an active consumer of its pages until the result is called. Querying the first
   * page is left to the caller, who does so beforehand; the rest follow it, or go when expired.
   */
  activate(): () => void {
    transact(this.store, () => {
      this.chain.activate()
      const { state, postponed } = this.chain.first.entry
      const from = this.chain.slots.value.findIndex(({ cell }, index) =>
        index === 0 ? state.request || postponed : isExpired(lookup(cell.entry)),
      )
      if (from >= 0 && !this.walk.value?.refetching) this.go({ from, refetching: true })
    })
    return () => this.chain.deactivate()
  }

  /** Adds the next page, after any that failed. */
  loadMore(): Promise<readonly unknown[]> {
    return transact(this.store, () => {
      const walk = this.walk.value
      if (walk?.more) return walk.done.promise
      const { length } = this.chain.shown.value.pages
      const failed = this.chain.failedIndex()
      const from = Math.min(failed, length)
      const refetching = failed < length || this.owed > length + 1
      return this.go({ from, count: length + 1, refetching, more: true }).done.promise
    })
  }

  /** Fetches every page anew. After a failure, it skips the fresh pages before the failed one. */
  refetch(): Promise<readonly unknown[]> {
    return transact(this.store, () => {
      const failed = this.chain.failedIndex()
      const resumes =
        failed < Infinity &&
        !this.chain.slots.value.slice(0, failed).some(({ cell }) => isExpired(lookup(cell.entry)))
      const from = resumes ? failed : 0
      this.chain.outdate(from)
      return this.go({ from, refetching: true, urgent: true }).done.promise
    })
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
    if (this.chain.isCleared) return undefined
    const { entry } = slot.cell
    const { data, request, mutations } = entry.state
    const from = slot.index
    const outdated = replace || (!data && !request)
    if (outdated) this.chain.outdate(from)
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

  /** Starts a walk. It takes over the callers and the requests of one under way. */
  private go(plan: Plan, later?: boolean): Walk {
    const old = this.walk.value
    const chain = this.chain.slots.value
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
    this.chain.claim(from)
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
            : this.chain.first.entry.key
        if (key === null) break
        const slot = this.chain.slotAt(key, slots.length)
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
    if (this.chain.isCleared || !(this.chain.isActive || walk.more || walk.urgent)) {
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
      const old = this.chain.slots.value
      const chain = new Set(walk.slots)
      const stuck = walk.slots[walk.values.length]
      const failed = !!stuck?.cell.entry.state.failure
      if (stuck && old[stuck.index] === stuck) {
        // Its key has not moved, so the older pages from here on still follow the new ones.
        for (const slot of old.slice(stuck.index)) chain.add(slot)
      } else if (stuck && !failed) chain.delete(stuck)

      this.chain.replace(chain)
      this.owed = failed ? walk.count : 0
      this.walk.value = undefined

      if (failure) rejectQuietly(walk.done as Deferred, failure.value)
      else walk.done.resolve(this.chain.shown.value.pages)
    })
  }
}
