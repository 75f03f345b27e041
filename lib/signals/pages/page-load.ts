import { signal, type Signal } from '@preact/signals-core'
import { isExpired, type Box, type Data } from '../../core/cells/state.js'
import { lookup } from '../../core/cells/store.js'
import { start } from '../../core/requests/fetch.js'
import { readEntry } from '../../core/requests/read.js'
import { abortReason } from '../../core/support/abort.js'
import { defer, noop, type Deferred } from '../../core/support/util.js'
import { isOlder } from './compare-answers.js'
import { neighbour, type PageAddress } from './next-key.js'
import type { PageChain } from './page-chain.js'
import type { PageSlot } from './page-slot.js'

/** Why a load was asked for. One load can serve several. */
export type Reason =
  | 'loadMore'
  | 'loadPrevious'
  | 'refetch'
  /** Invalidation, polling, focus, reconnection or mounting. */
  | 'revalidate'
  /** Something other than this list has stored a different answer for one of its pages. */
  | 'catchUp'

/**
 * One pass along a list, in which each page's key comes from the pages before it. Each answer goes
 * into the cache as it arrives, but the list changes only when the load ends:
 *
 *     requests   |- 1 -|- 2 -|- 3 -|
 *     the list   old pages ........| new pages
 */
export class PageLoad {
  /** The index of the first page to load. Those before it stay as they are. */
  readonly from: number
  /** How many pages to end up with, before `loadPrevious` adds one and `maxPages` applies. */
  readonly count: number
  /** In the order in which they were given. */
  readonly reasons: ReadonlySet<Reason>
  readonly done: Deferred<readonly unknown[]>
  /** Resolves if the load has to wait for a mutation. */
  readonly paused: Deferred<void> = defer()

  /** The pages that it has so far. */
  readonly slots: PageSlot[] = []
  /** The page that it waits for, or that it failed at. */
  pending: PageSlot | undefined
  /** The page that it last began to load, which may not be in the chain yet. */
  readonly awaited: Signal<PageSlot | undefined> = signal()
  hasStarted = false
  /** Set when it ends, or when another load takes over. */
  isOver = false
  /** If it follows a load that an invalidation overtook: how long each of its requests is left to finish. */
  sparedFor: number
  /** The earliest page invalidated while it was left to finish. */
  invalidatedFrom: number

  private readonly chain: PageChain
  private readonly values: unknown[] = []
  private readonly keys = new Set<string>()
  private waiting: Promise<unknown> | undefined

  /** It takes over the callers of `old`, and does what that was to do as well. */
  constructor(chain: PageChain, reason: Reason, from: number, count: number, old?: PageLoad) {
    this.chain = chain
    this.from = Math.min(from, old?.from ?? Infinity)
    this.count = Math.max(count, old?.count ?? 0)
    this.reasons = new Set(old?.reasons).add(reason)
    this.done = old?.done ?? defer()
    this.sparedFor = old?.sparedFor ?? 0
    this.invalidatedFrom = old?.invalidatedFrom ?? Infinity
    if (!old) return
    old.isOver = true
    void this.paused.promise.then(old.paused.resolve)
  }

  /** Whether an invalidation leaves it to finish. It does not if a request seems to hang. */
  get mustFinish(): boolean {
    const request = this.awaited.peek()?.entry.request
    return this.hasStarted && (request ? Date.now() - request.startedAt : 0) < this.sparedFor
  }

  /** Whether it was asked for with any of these reasons. */
  isFor(...reasons: Reason[]): boolean {
    return reasons.some((reason) => this.reasons.has(reason))
  }

  /** Whether it takes no page from the cache. */
  get fetchesAll(): boolean {
    return this.isFor('refetch', 'revalidate')
  }

  /** Resolves when the load ends or pauses. A mutation may itself be waiting for `invalidate`. */
  endedOrPaused(): Promise<unknown> {
    return (this.waiting ??= Promise.race([this.done.promise, this.paused.promise]).catch(noop))
  }

  /** Loads the pages, then calls `finish`. With nothing to wait for, it does so at once. */
  async run(finish: (failure?: Box) => void): Promise<void> {
    if (this.isOver) return
    this.hasStarted = true
    const { chain, slots } = this
    const listed = chain.slots.peek()
    for (const slot of listed.slice(0, this.from)) {
      slot.loaded ??= slot.update().entry.state.data ?? slot.confirmed
      this.add(slot, slot.loaded?.value)
    }
    try {
      while (!this.isOver && slots.length < this.count) {
        const address = slots.length > 0 ? this.find('next') : listed[0]!.address
        if (!address) break
        await this.loadPage(chain.slotAt(address, slots.length), slots.at(-1))
      }
      const address = !this.isOver && this.isFor('loadPrevious') && this.find('previous')
      if (address) await this.loadPage(chain.slotAt(address, -1), slots[0])
    } catch (error) {
      return finish({ value: error })
    }
    finish()
  }

  /** The pages that the list has once this load has ended, however it ended. */
  result(): PageSlot[] {
    const { pending, chain, reasons } = this
    const listed = chain.slots.peek()
    const { maxPages = Infinity } = chain.owner.options
    let slots = this.slots
    if (pending && listed[pending.index] === pending) {
      // Its key has not moved, so the older pages from here on stay until they can be refetched.
      pending.isOutdated ||= slots.some((slot) => slot.hasChanged)
      slots = [...new Set([...slots, ...listed.slice(pending.index)])]
    } else if (pending && pending.index >= 0 && pending.entry.state.failure) {
      // The failed page is listed for its error. It is not on show, so it pushes no other out.
      pending.rejectCached()
      return [...slots.slice(0, maxPages), pending]
    }
    const lastGrowth = [...reasons].findLast((one) => one === 'loadMore' || one === 'loadPrevious')
    if (pending && pending.index >= 0) return slots.length > 0 ? slots : [...listed]
    return lastGrowth === 'loadMore' ? slots.slice(-maxPages) : slots.slice(0, maxPages)
  }

  private find(side: 'next' | 'previous'): PageAddress | undefined {
    return neighbour(side, this.chain.owner.options, this.values, (key) => this.keys.has(key))
  }

  private add(slot: PageSlot, value: unknown): void {
    const method = slot.index < 0 ? 'unshift' : 'push'
    this.slots[method](slot)
    this.values[method](value)
    this.keys.add(slot.entry.key)
    this.pending = undefined
  }

  private async loadPage(slot: PageSlot, adjacent: PageSlot | undefined): Promise<void> {
    this.pending = slot
    // The load that this one took over from may have got this far.
    if (slot.loaded) return this.add(slot, slot.loaded.value)

    this.awaited.value = slot
    // Items may have moved between two pages since the older of them was read.
    const isTooOld = (data: Data | undefined): boolean =>
      !!data && !data.isWrapped && !!adjacent?.loaded && isOlder(data, adjacent.loaded)
    const cached = lookup(slot.entry)
    let answer = await this.read(slot, isTooOld(cached) ? undefined : cached)
    // Storage may have answered in place of the server.
    if (!this.isOver && !cached && isTooOld(slot.entry.state.data)) {
      slot.request = undefined
      answer = await this.read(slot)
    }
    if (this.isOver) return
    slot.loaded = slot.update().entry.state.data
    this.add(slot, slot.loaded ? slot.loaded.value : answer)
  }

  /** Gives `cached` if that will do, and otherwise the answer to a request. */
  private read(slot: PageSlot, cached?: Data): unknown {
    const { chain } = this
    const { entry } = slot
    if (chain.isCleared || !(chain.isActive || this.isFor('loadMore', 'loadPrevious', 'refetch'))) {
      throw abortReason()
    }
    const options = slot.address.options(chain.owner)
    if (cached && !this.fetchesAll) {
      const takesStale = options.stale ?? chain.store.settings.stale
      if (!isExpired(cached) || (takesStale && !this.isFor('catchUp'))) {
        const promise = readEntry(entry, options, false)
        slot.revalidation = entry.state.request?.outcome.promise
        return promise
      }
    }

    slot.joinRequest()
    if (slot.request) return slot.request.outcome.promise
    const { data, mutations } = entry.state
    // An answer from the middle of a mutation would be out of date on arrival.
    const isBackground = this.isFor('revalidate', 'catchUp') && !this.isFor('refetch')
    if (data && mutations.length > 0 && isBackground) {
      this.paused.resolve()
      const settled = Promise.allSettled(mutations.map(({ promise }) => promise))
      return settled.then(() => this.isOver || this.read(slot))
    }
    const { promise } = start(entry, options)
    slot.joinRequest()
    return promise
  }
}
