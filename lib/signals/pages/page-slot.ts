import { untracked } from '@preact/signals-core'
import type { KeyCell } from '../../core/cells/cell.js'
import type { Entry } from '../../core/cells/entry.js'
import type { Box, Data, Request, State } from '../../core/cells/state.js'
import { share } from '../../core/support/structural-sharing.js'
import { guard } from '../../core/support/util.js'
import { isSameValue } from '../same-value.js'
import { hasSameItems, isEqual, isSameAnswer } from './compare-answers.js'
import type { PageAddress } from './next-key.js'

/** What a page needs to know of its list. */
export interface SlotHost {
  /** Pages go on showing after the cache has dropped them. */
  readonly keepsRemoved: boolean
  /** Whether a load is under way. */
  isLoading(): boolean
  /** Whether a load will follow a new answer for one of the pages, which can then wait for it. */
  willCatchUp(): boolean
  /** The keys that `next` gives after a page's baseline, and after its latest value. */
  keysAfter(slot: PageSlot): (string | undefined)[]
}

/**
 * One page of a list. An edit of its value shows at once. A different answer from the server may
 * not fit the pages after it, so whoever fetched it, it waits until those have been loaded again.
 */
export class PageSlot {
  readonly address: PageAddress
  readonly cell: KeyCell
  readonly entry: Entry
  /** Its place in the list, or -1 while it is being loaded in front of the first page. */
  index = 0
  /** Stops being an active consumer of the key. Set while the list is active. */
  leave: (() => void) | undefined

  /** The confirmed value on show. */
  confirmed: Data | undefined
  /** The optimistic value on show. */
  optimistic: Box | undefined
  /** The pages after this one do not fit the value on show, and are hidden. */
  endsList = false
  /** Goes up whenever one of the three fields above changes what the list shows. */
  revision = 0

  /** The value that the pages after this one are known to fit. */
  baseline: Data | undefined
  /** The cache has a different answer from the baseline. */
  hasChanged = false
  /** A load ended without fetching this page again, as it needed to. */
  isOutdated = false

  /** The request whose answer the current load uses for this page, whoever started it. */
  request: Request | undefined
  /** The value that the current load has used. It becomes the baseline when the load ends. */
  loaded: Data | undefined
  /** The promise of the background refetch that `loadMore` began on finding the page expired. */
  revalidation: Promise<unknown> | undefined

  private readonly host: SlotHost
  private seenState: State | undefined
  private seenData: Data | undefined
  /** The latest answer has been edited. */
  private isEdited = false
  /** A request that began before whatever made the page due. */
  private tooEarly: Request | undefined
  private rejected: Data | undefined

  constructor(address: PageAddress, cell: KeyCell, host: SlotHost) {
    this.address = address
    this.cell = cell
    this.entry = cell.entry
    this.host = host
  }

  /** The cache has an answer that is not on show yet. */
  get isWaiting(): boolean {
    return this.hasChanged && !!this.entry.state.data && this.entry.state.data !== this.confirmed
  }

  /** Brings the fields up to date with the cache. Without `mayWait`, the latest answer shows. */
  update(mayWait = true): this {
    const { state } = this.entry
    if (state === this.seenState) return this
    this.seenState = state
    const { confirmed, optimistic, endsList } = this
    const { data } = state

    const isRejected = !!data && isSameAnswer(this.rejected, data)
    if (data && !isRejected) this.receive(data, mayWait)
    else if (!this.host.keepsRemoved) this.confirmed = undefined
    this.optimistic = isRejected ? undefined : this.optimisticFor(state)

    const isSame = isSameValue(confirmed, this.confirmed) && optimistic === this.optimistic
    if (!isSame || endsList !== this.endsList) this.revision++
    return this
  }

  /** Lets the current load use the request in flight, unless it began too early. */
  joinRequest(): void {
    const { request } = this.entry.state
    if (request && request !== this.tooEarly) this.request = request
  }

  /** Makes the current load fetch this page again: no request made so far will do. */
  discardRequests(): void {
    this.request = this.loaded = undefined
    this.tooEarly = this.entry.state.request
  }

  /** Keeps the cached value off show, as it is left from an earlier time and may not fit. */
  rejectCached(): void {
    this.rejected = this.entry.state.data
    this.confirmed = this.baseline = undefined
    this.hasChanged = false
  }

  /** Shows what a load has used, now that it has ended. */
  endLoad(mayWait: boolean): void {
    if (this.loaded) {
      this.baseline = this.loaded
      if (this.confirmed || this.entry.state.data) this.confirmed = this.loaded
      this.isOutdated = this.hasChanged = false
      this.rejected = undefined
    }
    this.request = this.tooEarly = this.loaded = this.seenState = undefined
    this.endsList = false
    this.update(mayWait)
  }

  private receive(data: Data, mayWait: boolean): void {
    const { baseline, seenData, host } = this
    this.isEdited = isSameAnswer(seenData, data) && (this.isEdited || !isSameValue(seenData, data))
    this.seenData = data
    if (isSameAnswer(this.loaded, data)) this.loaded = data

    // A page that gets its first value during a load appears with the rest, unless it comes first.
    this.hasChanged = baseline ? this.differs(baseline, data) : host.isLoading() && this.index > 0
    if (!this.hasChanged) {
      this.baseline = data
      this.endsList = false
    } else if (!this.isEdited) {
      const leavesListEmpty = this.index === 0 && !this.confirmed
      if (mayWait && !leavesListEmpty && host.willCatchUp()) return
      this.endsList = true
    }
    this.confirmed = data
  }

  private differs(baseline: Data, data: Data): boolean {
    if (isSameAnswer(baseline, data) || isEqual(baseline.value, data.value)) return false
    // A load shows all its answers together. Otherwise only what may shift other pages has to wait.
    if (this.host.isLoading() || !hasSameItems(baseline.value, data.value)) return true
    const [oldKey, newKey] = this.host.keysAfter(this)
    return oldKey !== newKey
  }

  /** The cell's own optimistic value will not do if it builds on an answer that is waiting. */
  private optimisticFor({ data, guess, mutations }: State): Box | undefined {
    const { confirmed, optimistic } = this
    if (!guess || !data || !confirmed || confirmed === data) return guess
    let { value } = confirmed
    for (const { options } of mutations) {
      const updater = options?.optimistic
      if (updater) guard(() => (value = untracked(() => updater(value))))
    }
    return { value: optimistic ? share(optimistic.value, value) : value }
  }
}
