import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import type { KeyCell } from '../../core/cells/cell.js'
import { commit } from '../../core/cells/commit.js'
import type { Entry } from '../../core/cells/entry.js'
import { isExpired, type Box } from '../../core/cells/state.js'
import { lookup } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import { start } from '../../core/requests/fetch.js'
import { detach, stop } from '../../core/requests/request.js'
import { nextSparedFor } from '../../core/requests/revalidate.js'
import { abortReason } from '../../core/support/abort.js'
import { noop, rejectQuietly, soon, type Deferred } from '../../core/support/util.js'
import { isOlder, readAt } from './compare-answers.js'
import { PageChain, type PagesOwner } from './page-chain.js'
import { PageLoad, type Reason } from './page-load.js'
import type { PageSlot } from './page-slot.js'

/** Answers that arrive within this many milliseconds may belong to one refetch in another tab. */
const SAME_REFETCH = 5000

/** Decides when the pages of a list are loaded, and from which page on. One load runs at a time. */
export class PageList {
  readonly chain: PageChain
  readonly isLoadingMore: ReadonlySignal<boolean>
  readonly isLoadingPrevious: ReadonlySignal<boolean>
  readonly isRefetching: ReadonlySignal<boolean>
  /** The most failed attempts of any page's request in flight. */
  readonly failureCount: ReadonlySignal<number>
  /** The chain's failure, but not an old one that the list is trying again on mounting. */
  readonly failure: ReadonlySignal<Box | undefined>

  private readonly load = signal<PageLoad>()
  /** How many pages the last load was after, if it failed. */
  private unreachedCount = 0
  private oldFailures: readonly (Box | undefined)[] = []
  private caughtUpAt = -Infinity
  /** Until it is first active: the pages that it began with. It has just loaded any others itself. */
  private recalled: readonly PageSlot[] | undefined

  /** With `keepsRemoved`, forgotten pages stay in the list. */
  constructor(first: KeyCell, owner: PagesOwner, keepsRemoved: boolean) {
    const chain: PageChain = (this.chain = new PageChain(first, owner, keepsRemoved, {
      isLoading: () => !!this.load.peek(),
      changed: (slot) => this.changed(slot),
      refresh: (slot, replace) => transact(chain.store, () => this.refresh(slot, replace)),
    }))
    this.recalled = chain.slots.peek()
    this.failureCount = computed(() => {
      const pending = this.load.value?.awaited.value
      return Math.max(chain.summary.value.failureCount, pending?.cell.failureCount.value ?? 0)
    })
    this.failure = computed(() => {
      const failure = chain.failure.value
      return this.load.value && this.oldFailures.includes(failure) ? undefined : failure
    })
    const isLoadingFor = (...reasons: Reason[]): boolean => !!this.load.value?.isFor(...reasons)
    const flag = (test: () => boolean): ReadonlySignal<boolean> =>
      computed(() => chain.shown.value.pages.length > 0 && test())
    this.isLoadingMore = flag(() => isLoadingFor('loadMore'))
    this.isLoadingPrevious = flag(() => isLoadingFor('loadPrevious'))
    this.isRefetching = flag(
      () => isLoadingFor('refetch', 'revalidate', 'catchUp') || chain.summary.value.isRefetching,
    )
  }

  /**
   * Makes the list an active consumer of its pages until the result is called. The caller queries
   * the first key beforehand. If that began a request, all pages are refetched; otherwise those
   * from the earliest expired one on.
   */
  activate(): () => void {
    const { chain } = this
    transact(chain.store, () => {
      chain.activate()
      const first = chain.first.entry
      const recalled = this.recalled && new Set(this.recalled)
      // StrictMode activates it twice in a row, which counts as once.
      if (recalled) soon(() => (this.recalled = undefined))
      const isDue = (slot: PageSlot): boolean =>
        slot.isOutdated ||
        (slot.entry !== first && (recalled?.has(slot) ?? true) && isExpired(lookup(slot.entry)))
      const from = first.state.request || first.postponed ? 0 : chain.indexOf(isDue)
      this.oldFailures = chain.from(from).map(({ entry }) => entry.state.failure)
      if (from < Infinity && !this.load.peek()?.fetchesAll) this.begin('revalidate', from)
    })
    return () => chain.deactivate()
  }

  /** Adds the next page, after any that failed. */
  loadMore(): Promise<readonly unknown[]> {
    return transact(this.chain.store, () => {
      const load = this.load.peek()
      if (load?.isFor('loadMore')) return load.done.promise
      const { length } = this.chain.shown.value.pages
      const failed = this.failedIndex()
      const from = Math.min(failed, length)
      // A refetch that failed on the way is finished first.
      if (failed < length || this.unreachedCount > length + 1) this.plan('revalidate', from, 0)
      return this.begin('loadMore', from, length + 1).done.promise
    })
  }

  /** Adds the page before the first one on show. With no page yet, it waits for the first. */
  loadPrevious(): Promise<readonly unknown[]> {
    return transact(this.chain.store, () => {
      const load = this.load.peek()
      if (load?.isFor('loadPrevious')) return load.done.promise
      const { length } = this.chain.shown.value.pages
      if (length === 0) return this.loadMore()
      // A page that failed at the other end is no reason for this call to fail.
      this.unreachedCount = 0
      return this.begin('loadPrevious', length, length).done.promise
    })
  }

  /** Fetches every page anew. After a failure, it skips the fresh pages before the failed one. */
  refetch(): Promise<readonly unknown[]> {
    return transact(this.chain.store, () => {
      const failed = this.failedIndex()
      const expired = this.chain.indexOf(({ entry }) => isExpired(lookup(entry)))
      const from = failed < Infinity && failed <= expired ? failed : 0
      this.discardRequests(from)
      return this.begin('refetch', from).done.promise
    })
  }

  private failedIndex(): number {
    return this.chain.indexOf(({ entry }) => entry.state.failure)
  }

  private discardRequests(from: number): void {
    for (const slot of this.chain.from(from)) slot.discardRequests()
  }

  private changed(slot: PageSlot): void {
    slot.update()
    const load = this.load.peek()
    if (!load) {
      if (slot.hasChanged) this.catchUp()
      return
    }
    if (slot.index >= load.from || slot === load.pending) slot.joinRequest()
    // An aborted request rejects a task later, and the list must not look busy until then.
    if (slot === load.pending && slot.request?.stopped) {
      this.finish(load, { value: abortReason(slot.request.controller?.signal) })
    }
  }

  /** Reloads the pages that may no longer fit, after something else has refreshed one. */
  private catchUp(): void {
    const { chain } = this
    const slots = chain.slots.peek()
    const index = chain.indexOf((slot) => slot.hasChanged)
    if (index === Infinity || slots.length < 2 || chain.isCleared) return
    const startsOver = index > 0 && this.mayOverlap(slots[index - 1]!, slots[index]!)
    const from = startsOver ? 0 : index + 1
    this.discardRequests(from)
    if (startsOver) this.plan('revalidate', from)
    this.beginSoon('catchUp', from)
  }

  /**
   * Whether a changed page may have stopped fitting the one before it, as numbered pages do when an
   * item is inserted further up. A page found by the cursor of the one before it always fits.
   */
  private mayOverlap(before: PageSlot, slot: PageSlot): boolean {
    // After `loadPrevious` the cursor may point the other way.
    if (this.chain.keysAfter(before)[0] !== slot.entry.key) return true
    const [oldKey, newKey] = this.chain.keysAfter(slot)
    const hasCursors = !!oldKey && !!newKey && oldKey !== newKey
    const isOwnAnswer = !!slot.revalidation && slot.revalidation === slot.entry.state.data?.promise
    // Two tabs that each started over on hearing of the other's answers would never stop.
    const isRecent = (time: number): boolean => Date.now() - time < SAME_REFETCH
    const [earlier, own] = [before.baseline, slot.baseline]
    const cameInOrder = !!earlier && !!own && isOlder(own, earlier) && isRecent(readAt(earlier))
    return !hasCursors && !isOwnAnswer && !cameInOrder && !isRecent(this.caughtUpAt)
  }

  /** Revalidates a page in the background, and with it the pages after it, which may have shifted. */
  private refresh(slot: PageSlot, isInvalidated = false): Promise<unknown> | undefined {
    const { chain } = this
    if (chain.isCleared) return undefined
    const { entry } = slot
    const { data, request, mutations } = entry.state
    // The first key stands for the whole list, wherever its page is.
    const from = entry === chain.first.entry ? 0 : Math.max(0, slot.index)
    let load = this.load.peek()

    // If every invalidation restarted the load, a stream of them would keep it from ever ending.
    if (isInvalidated && load?.mustFinish) {
      load.invalidatedFrom = Math.min(load.invalidatedFrom, from)
      const followUp = load.done.promise.catch(noop).then(() => this.load.peek()?.endedOrPaused())
      return Promise.race([followUp, load.paused.promise])
    }

    const needsNewAnswer = isInvalidated || (!data && !request)
    const isCovered = !!load?.fetchesAll && load.from <= from
    const overtakes = isInvalidated && !!load?.hasStarted
    if (needsNewAnswer) slot.discardRequests()
    // The load may be long in coming to this page, and an outdated answer must not be stored.
    const isLoadedAtOnce = slot === chain.slots.peek()[0] && !(data && mutations.length > 0)
    if (isInvalidated && request && !isLoadedAtOnce) {
      if (request.outcome.callers > 0) start(entry, slot.address.options(chain.owner))
      else stop(detach(entry))
    }

    if (!isCovered || (needsNewAnswer && load!.hasStarted)) {
      if (needsNewAnswer) {
        for (const other of chain.from(from)) if (other !== slot) other.discardRequests()
      }
      // One `invalidate` or focus event reaches the pages in any order, so wait to hear of them all.
      const begin = isInvalidated || from > 0 ? 'beginSoon' : 'begin'
      load = this[begin]('revalidate', from)
      if (overtakes) load.sparedFor = nextSparedFor(load.sparedFor)
    }
    return load!.endedOrPaused()
  }

  /** Makes a new load the current one, without starting it. */
  private plan(reason: Reason, from: number, count?: number): PageLoad {
    const { chain } = this
    const old = this.load.peek()
    const slots = chain.slots.peek()
    const { maxPages = Infinity } = chain.owner.options
    count = Math.max(count ?? slots.length, this.unreachedCount)
    if (reason !== 'loadMore') count = Math.min(count, maxPages)

    // No load builds on a page that is missing, or that may not fit the one before it.
    const missing = chain.indexOf((slot) => !slot.confirmed || (!old && slot.isOutdated))
    const afterChange = old ? Infinity : chain.indexOf((slot) => slot.hasChanged) + 1
    const load = new PageLoad(chain, reason, Math.min(from, missing, afterChange), count, old)
    if (old?.hasStarted && load.from < old.from) {
      // What the old load has asked for is older than the pages that now come before it.
      this.discardRequests(old.from)
      for (const slot of slots.slice(load.from)) slot.loaded = undefined
    }
    this.load.value = load
    for (const slot of chain.from(load.from)) slot.joinRequest()
    return load
  }

  private begin(reason: Reason, from: number, count?: number): PageLoad {
    const load = this.plan(reason, from, count)
    void load.run((failure) => this.finish(load, failure))
    return load
  }

  private beginSoon(reason: Reason, from: number): PageLoad {
    const load = this.plan(reason, from)
    soon(() => load.run((failure) => this.finish(load, failure)))
    return load
  }

  private finish(load: PageLoad, failure?: Box): void {
    if (load.isOver) return
    load.isOver = true
    const { chain } = this
    transact(chain.store, () => {
      const { pending } = load
      const failed = pending?.entry.state.failure ? pending : undefined
      const isAtFront = !!pending && pending.index < 0
      const invalidated = load.slots.find(({ index }) => index >= load.invalidatedFrom)
      const slots = load.result()

      this.load.value = undefined
      this.oldFailures = []
      this.unreachedCount = failed && !isAtFront ? load.count : 0
      if (load.isFor('catchUp')) this.caughtUpAt = Date.now()
      chain.failedPrevious.value = isAtFront ? failed : undefined
      // After a failure nothing catches up, or a server that is down would be asked without end.
      chain.replace(slots, !failure)
      if (failure) rejectQuietly(load.done as Deferred, failure.value)
      else load.done.resolve(chain.shown.value.pages)

      const goesOn = chain.isActive && !chain.isCleared && (!pending || failed)
      if (load.invalidatedFrom < Infinity) {
        const index = Math.max(0, slots.indexOf(invalidated!))
        // Some of their answers were asked for before that invalidation, and yet stored as fresh.
        for (const { entry } of slots.slice(index)) markInvalidated(entry)
        if (goesOn) {
          this.discardRequests(index)
          this.beginSoon('revalidate', index).sparedFor = load.sparedFor
        }
      } else if (goesOn && !failure) this.catchUp()
    })
  }
}

function markInvalidated(entry: Entry): void {
  const { state } = entry
  if (!state.data || isExpired(state.data)) return
  const data = { ...state.data, expiresAt: Date.now(), invalidated: true }
  commit(entry, { ...state, data })
}
