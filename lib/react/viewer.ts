import { cellOf, type KeyCell } from '../core/cells/cell.js'
import { EMPTY, isBusy, isExpired, type Box, type State } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import type { Frame, View } from './view.js'

/** How a hook uses its key: it waits for a value, or loads one without waiting, or only looks. */
export type Mode = 'suspend' | 'load' | 'watch'

/** Turns the states of one key into what one hook shows, which also depends on what it has shown. */
export class Viewer {
  declare readonly store: Store
  declare readonly key: string | null
  declare readonly cell: KeyCell | undefined
  /** The view that React has been given or told about. */
  view: View | undefined
  /** A render with it has committed. */
  committed = false

  declare protected readonly mode: Mode
  /** The store's epoch when this last looked. */
  declare protected epoch: number
  /** Has a usable value, or needs none. */
  declare protected ready: boolean
  /** A load is about to start, or an injected cache has yet to give up its value. */
  protected isStarting = true
  /** The load after `clear` is no mount, so `fresh` and `stale` do not count for it. */
  protected wasCleared = false
  /** `isExpired` is read, so a view also goes out of date with time. */
  protected isTimed = false
  /** What `look` gave last. Unset it when a view would differ for the same state. */
  protected latest: View | undefined

  #latestState: State | undefined
  /** The last confirmed value. It stays on screen after the key is forgotten. */
  #confirmed: Box | undefined
  #frame: Frame | undefined
  /** The last key's value, for `keepPrevious`. */
  #previous: Frame | undefined

  /** Shows the data of `last` until it has its own. */
  constructor(store: Store, key: string | null, mode: Mode, last: Viewer | undefined) {
    this.store = store
    this.key = key
    this.mode = mode
    this.cell = key === null && mode === 'load' ? undefined : cellOf(store, key!)
    this.epoch = store.epoch
    this.ready = mode !== 'suspend'
    const kept = last?.store === store ? last.view?.data : undefined
    if (kept?.epoch === store.epoch) this.#previous = kept
  }

  /** The current view, whether or not React has seen it. */
  look(): View {
    const state = this.cell?.entry.state ?? EMPTY
    this.checkEpoch()
    if (
      !this.latest ||
      state !== this.#latestState ||
      (this.isTimed && this.latest.isExpired !== isExpired(state.data))
    ) {
      this.latest = this.viewOf(state, false)
      this.#latestState = state
    }
    return this.latest
  }

  /** After `clear`, nothing that was shown may be shown again. */
  protected checkEpoch(): void {
    if (this.epoch === this.store.epoch) return
    this.epoch = this.store.epoch
    this.ready = this.mode !== 'suspend'
    this.wasCleared = true
    this.#confirmed = this.#frame = this.#previous = this.latest = undefined
  }

  /** The view of a state. A `served` one is the state in the server's HTML. */
  protected viewOf(state: State, served: boolean): View {
    const { data, request } = state
    if (this.ready) {
      this.#confirmed = data ?? this.#confirmed
      const shown = state.guess ?? this.#confirmed
      if (!shown) this.#frame = undefined
      else if (!this.#frame || !Object.is(shown.value, this.#frame.value)) {
        this.#frame = { owner: this, epoch: this.epoch, value: shown.value }
      }
    }
    const isLoading = !this.#frame && !!this.cell && (!!request || this.isStarting)
    if (this.ready && !isLoading) this.#previous = undefined
    const expiresAt = Math.trunc(data?.expiresAt ?? 0)
    const earlier = (this.latest ?? this.view)?.expiresAt
    return {
      data: this.#frame ?? this.#previous,
      isPending: isBusy(state) || !!this.#previous,
      isLoading,
      error: state.failure?.value,
      expiresAt: earlier?.getTime() === expiresAt ? earlier : new Date(expiresAt),
      // The server and the browser must agree, so neither asks its clock.
      isExpired: served && data ? data.expiresAt <= data.updatedAt : isExpired(data),
      isRefetching: !!request,
      isMutating: state.mutations.length > 0,
      epoch: this.epoch,
    }
  }
}
