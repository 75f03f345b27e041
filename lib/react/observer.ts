import { effect, untracked } from '@preact/signals-core'
import type { TransitionStartFunction } from 'react'
import { isBusy, type State } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { mute } from '../core/cells/transaction.js'
import { noop, soon } from '../core/support/util.js'
import { createActions, type QueryActions } from '../signals/consumers/actions.js'
import type { ConsumerOptions } from '../signals/consumers/options.js'
import { activate, type KeyDemand } from '../signals/consumers/key-consumers.js'
import { holdsOf, type Hold } from './holds.js'
import { Tracker } from './tracker.js'
import type { View } from './view.js'
import type { Mode } from './viewer.js'

/** What `QueryHydration` adds to the context, and so to the options of the hooks below it. */
export interface Served {
  readonly serverState?: (store: Store, key: string) => State | undefined
}

/** One hook's tie to one key, through React's phases: it loads, subscribes and lets go. */
export class Observer extends Tracker {
  declare readonly actions: QueryActions
  /** As last committed. */
  declare options: ConsumerOptions
  /** What the last render had to wait for. */
  hold: Hold | undefined
  /** Some render has had a hold. */
  hasWaited = false

  /** The next subscription need not query, as the key has just been loaded for it. */
  #answered = false
  #hydrating = false
  #lastNotify: (() => void) | undefined
  #demand: KeyDemand | undefined
  #stopClock: (() => void) | undefined
  #startTransition: TransitionStartFunction | undefined
  #endTransition: (() => void) | undefined

  constructor(
    store: Store,
    key: string | null,
    mode: Mode,
    options: ConsumerOptions,
    last?: Observer,
  ) {
    super(store, key, mode, options.keepPrevious ? last : undefined)
    this.options = options
    this.actions = createActions(store, this)
  }

  /** For `useSyncExternalStore`. The key is in active use while subscribed. */
  readonly subscribe = (notify: () => void): (() => void) => {
    const { cell } = this
    this.notify = this.#lastNotify = notify
    if (cell && this.mode !== 'watch') {
      this.#demand = activate(cell.entry, this)
      // A render in a hidden `<Activity>` may have got its answer long before it is shown.
      if (!this.#answered || this.hold?.abandoned || cell.entry.state.data?.invalidated) {
        // A suspending hook has dealt with `fresh` while rendering.
        void this.#demand.load(this.options, this.mode === 'load' ? undefined : false)
      }
    }
    this.#answered = false
    const unwrapping = cell?.entry.adopting?.promise
    if (unwrapping) void unwrapping.catch(noop).then(() => this.#started())
    else this.#started()
    // What `subscribe` does, but with no closure made on each change.
    const stopWatching = effect(() => (cell?.source.value, untracked(this.#changed)))
    this.#watchClock()
    this.#releaseHold()

    return () => {
      stopWatching()
      this.#stopClock?.()
      this.#demand?.leave(this)
      this.notify = this.#demand = this.#stopClock = undefined
      this.#syncTransition()
      // StrictMode subscribes again at once, which is no new mount. `<Activity>` does so later.
      this.#answered = true
      soon(() => (this.#answered = false))
    }
  }

  /** The same number as in the browser, since a needless update would upset unhydrated children. */
  readonly getServerVersion = (): number => {
    this.#hydrating = true
    return this.version
  }

  /** The view for a render. Starts the load that a suspending hook needs, and sets `hold`. */
  render(options: ConsumerOptions & Served): View {
    const { cell, store, key } = this
    const served =
      this.#hydrating && cell
        ? (options.serverState?.(store, key!) ?? store.serverState?.(key!, this.mode === 'suspend'))
        : undefined
    this.#hydrating = false
    this.checkEpoch()
    if (served?.data) {
      this.ready = true
      this.#answered = !store.epoch
      // The HTML predates every `clear`: match it once, then drop it as a mounted hook would have.
      if (store.epoch) this.epoch = -1
    }
    if (!this.ready) {
      const hold = this.#acquire(options)
      this.hold = hold
      if (hold) this.hasWaited = true
      if (hold && !this.notify) this.#answered = true
      this.ready = !hold || (!!hold.settled && !hold.failure)
      this.latest = undefined
    }
    this.view = served ? this.viewOf(served, true) : this.look()
    return this.view
  }

  /** Takes on the options of a render that has committed. */
  commit(options: ConsumerOptions, startTransition: TransitionStartFunction | undefined): void {
    const reschedule = options.refetchInterval !== this.options.refetchInterval
    this.committed = true
    this.options = options
    this.#startTransition = startTransition
    if (reschedule) this.#demand?.schedule()
    this.#syncTransition()
    this.#releaseHold()
    // An `<Activity>` subscribes again only after it is painted, too late for data that was cleared.
    if (!this.notify) this.#lastNotify?.()
    // With `keepPrevious` nothing has suspended, so React will not know when the load ends.
    if (!this.ready) void this.hold?.gate.then(() => this.rerender())
  }

  protected trackedLate(): void {
    soon(() => {
      this.#watchClock()
      this.#changed()
    })
  }

  readonly #changed = (): void => {
    this.#syncTransition()
    this.notify?.()
  }

  #acquire(options: ConsumerOptions): Hold | undefined {
    const { store } = this
    return mute(store, () => holdsOf(store).acquire(this.cell!, options, this.wasCleared))
  }

  #started(): void {
    this.isStarting = false
    if (!this.latest?.isLoading) return
    this.latest = undefined
    this.notify?.()
  }

  /** The expiry timer runs only for hooks that read `isExpired`. */
  #watchClock(): void {
    if (this.notify && this.isTimed) {
      this.#stopClock ??= this.cell?.isExpired.subscribe(this.#changed)
    }
  }

  /** Once we watch the cell ourselves, the hold has done its job. */
  #releaseHold(): void {
    if (!this.hold || !this.ready || !this.notify) return
    holdsOf(this.store).release(this.hold)
    this.hold = undefined
  }

  /** Keeps an enclosing `QueryTransition` pending for as long as the key is busy. */
  #syncTransition(): void {
    if (!this.#startTransition && !this.#endTransition) return
    if (!this.#demand || !isBusy(this.cell!.entry.state)) {
      this.#endTransition?.()
      this.#endTransition = undefined
    } else if (!this.#endTransition) {
      const ended = new Promise<void>((resolve) => (this.#endTransition = resolve))
      this.#startTransition!(() => ended)
    }
  }
}
