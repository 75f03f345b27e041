import { untracked } from '@preact/signals-core'
import type { KeyCell } from '../../core/cells/cell.js'
import { share } from '../../core/support/structural-sharing.js'
import type { Box, Request, State } from '../../core/cells/state.js'
import { guard } from '../../core/support/util.js'

/** One page of a list: its cell, and what the list shows of it while a walk is under way. */
export class PageSlot {
  readonly cell: KeyCell
  /** Its place in the list. */
  index = 0
  /** The request whose answer the current walk takes for this page, whoever started it. */
  request: Request | undefined
  /** Stops being an active consumer of the key. Set while the list is active. */
  leave: (() => void) | undefined

  private readonly outlastsValue: boolean
  private confirmed: Box | undefined
  private guessed: Box | undefined
  private outdated: Request | undefined
  /** The promises of the answers that must not show before the walk ends. */
  private readonly withheld = new Set<unknown>()

  /** With `outlastsValue`, the page goes on showing after the cache has dropped it. */
  constructor(cell: KeyCell, outlastsValue: boolean) {
    this.cell = cell
    this.outlastsValue = outlastsValue
  }

  /** The confirmed value that belongs in the list. */
  settled({ data }: State = this.cell.entry.state): Box | undefined {
    const nothingToKeep = this.index === 0 && !this.confirmed
    if (data ? nothingToKeep || !this.withheld.has(data.promise) : !this.outlastsValue) {
      this.confirmed = data
    }
    return this.confirmed
  }

  /** The optimistic value that belongs in the list. The cell's own may stem from a withheld answer. */
  guess(state: State): Box | undefined {
    const settled = this.settled(state)
    if (!state.guess || !state.data || !settled || settled === state.data) {
      return (this.guessed = state.guess)
    }
    let { value } = settled
    for (const { options } of state.mutations) {
      const updater = options?.optimistic
      if (updater) guard(() => (value = untracked(() => updater(value))))
    }
    return (this.guessed = { value: this.guessed ? share(this.guessed.value, value) : value })
  }

  /** Makes the request in flight, if there is one, part of the current walk. */
  claim(): void {
    const { request } = this.cell.entry.state
    if (!request) return
    this.settled()
    this.withheld.add(request.outcome.promise)
    if (request !== this.outdated) this.request = request
  }

  /** No request made so far will do for the current walk. */
  outdate(): void {
    this.request = undefined
    this.outdated = this.cell.entry.state.request
  }

  /** The walk has ended. */
  reveal(): void {
    this.request = this.outdated = undefined
    this.withheld.clear()
  }
}
