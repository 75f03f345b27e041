import type { TransitionStartFunction } from 'react'
import { cellOf, type KeyCell } from '../core/cell.js'
import { EMPTY, isBusy, isExpired, type Box, type State } from '../core/state.js'
import type { Store } from '../core/store.js'
import { mute } from '../core/transact.js'
import { soon } from '../core/util.js'
import { createActions, type QueryActions } from '../signals/actions.js'
import type { ConsumerOptions } from '../signals/consumer-options.js'
import { activate, type KeyDemand } from '../signals/demand.js'
import { holdsOf, type Hold } from './holds.js'
import type { Frame, View } from './view.js'

/** How a hook uses its key: it waits for a value, or loads one without waiting, or only looks. */
export type Mode = 'suspend' | 'load' | 'watch'

/** One hook's tie to one key. It turns the cell's state into views, and says when to render. */
export class Observer {
  readonly store: Store
  readonly key: string | null
  readonly actions: QueryActions
  /** As last committed. */
  options: ConsumerOptions
  /** What the last render had to wait for. */
  hold: Hold | undefined
  /** The view that React has been given or told about. */
  view: View | undefined

  private readonly mode: Mode
  private readonly cell: KeyCell | undefined
  private readonly reads: (keyof View)[] = ['epoch']
  private version = 0
  private latest: View | undefined
  private latestState: State | undefined
  private epoch: number

  /** Has a usable value, or needs none. */
  private ready: boolean
  /** The last confirmed value. It stays on screen after the key is forgotten. */
  private confirmed: Box | undefined
  private frame: Frame | undefined
  /** The last key's frame, for `keepPrevious`. */
  private previous: Frame | undefined
  /** The next subscription need not query, as the key has just been loaded for it. */
  private answered = false
  private everSubscribed = false
  /** The load after `clear` is no mount, so `fresh` and `stale` do not count for it. */
  private wasCleared = false
  private hydrating = false

  private notify: (() => void) | undefined
  private demand: KeyDemand | undefined
  private stopClock: (() => void) | undefined
  private startTransition: TransitionStartFunction | undefined
  private endTransition: (() => void) | undefined

  constructor(
    store: Store,
    key: string | null,
    mode: Mode,
    options: ConsumerOptions,
    last?: Observer,
  ) {
    this.store = store
    this.key = key
    this.mode = mode
    this.options = options
    this.cell = key === null && mode === 'load' ? undefined : cellOf(store, key!)
    this.actions = createActions(store, this)
    this.epoch = store.epoch
    this.ready = mode !== 'suspend'
    const kept = options.keepPrevious && last?.store === store ? last.view?.data : undefined
    if (kept?.epoch === store.epoch) this.previous = kept
  }

  /** For `useSyncExternalStore`. The key is in active use while subscribed. */
  readonly subscribe = (notify: () => void): (() => void) => {
    const { cell } = this
    this.notify = notify
    if (cell && this.mode !== 'watch') {
      this.demand = activate(cell.entry, this)
      if (!this.answered || cell.entry.state.data?.invalidated) {
        // A suspending hook has dealt with `fresh` while rendering.
        this.demand.load(this.options, this.mode === 'load' ? undefined : false)
      }
    }
    this.answered = false
    this.everSubscribed = true
    if (this.latest?.isLoading) this.latest = undefined
    const stopWatching = cell?.source.subscribe(this.changed)
    this.watchClock()
    this.releaseHold()

    return () => {
      stopWatching?.()
      this.stopClock?.()
      this.demand?.leave(this)
      this.notify = this.demand = this.stopClock = undefined
      this.syncTransition()
      // StrictMode subscribes again at once, which is no new mount. `<Activity>` does so later.
      this.answered = true
      soon(() => (this.answered = false))
    }
  }

  /** For `useSyncExternalStore`: a number that changes when a field that was read does. */
  readonly getVersion = (): number => {
    const { view } = this
    const latest = this.look()
    if (
      view &&
      view !== latest &&
      this.reads.some((name) => !Object.is(view[name], latest[name]))
    ) {
      this.view = latest
      this.version++
    }
    return this.version
  }

  /** The same number as in the browser, since a needless update would upset unhydrated children. */
  readonly getServerVersion = (): number => {
    this.hydrating = true
    return this.version
  }

  /** The view for a render. Starts the load that a suspending hook needs, and sets `hold`. */
  render(options: ConsumerOptions): View {
    const { cell, store } = this
    const served = this.hydrating && cell ? store.serverState?.(cell.entry.key) : undefined
    this.hydrating = false
    this.checkEpoch()
    if (served?.data) this.ready = this.answered = true
    if (!this.ready) {
      const hold = mute(store, () => holdsOf(store).acquire(cell!, options, this.wasCleared))
      this.hold = hold
      if (hold && !this.notify) this.answered = true
      this.ready = !hold || (!!hold.settled && !hold.failure)
      this.latest = undefined
    }
    this.view = served ? this.viewOf(served, true) : this.look()
    return this.view
  }

  /** Takes on the options of a render that has committed. */
  commit(options: ConsumerOptions, startTransition: TransitionStartFunction | undefined): void {
    const reschedule = options.refetchInterval !== this.options.refetchInterval
    this.options = options
    this.startTransition = startTransition
    if (reschedule) this.demand?.schedule()
    this.syncTransition()
    if (this.ready) this.releaseHold()
    else void this.hold?.gate.then(this.rerender)
  }

  /** The current view, whether or not React has seen it. */
  look(): View {
    const state = this.cell?.entry.state ?? EMPTY
    this.checkEpoch()
    if (
      !this.latest ||
      state !== this.latestState ||
      this.latest.isExpired !== isExpired(state.data)
    ) {
      this.latest = this.viewOf(state, false)
      this.latestState = state
    }
    return this.latest
  }

  /** Whether a field has been read. */
  isTracked(name: keyof View): boolean {
    return this.reads.includes(name)
  }

  /** Renders again whenever this field changes. */
  track(name: keyof View): void {
    if (this.isTracked(name)) return
    this.reads.push(name)
    // Not now, since this may be the middle of a render.
    if (this.notify) {
      soon(() => {
        this.watchClock()
        this.changed()
      })
    }
  }

  /** Wraps a hook's result, so that reading a field tracks it. */
  tracked<Result extends object>(result: Result): Result {
    const rendered = this.view!
    return new Proxy(result, {
      get: (target, name) => {
        const fields = target as Record<PropertyKey, unknown>
        const field = name as keyof View
        if (Object.hasOwn(rendered, name) && name in target && !this.isTracked(field)) {
          this.track(field)
          // First read in an event handler, perhaps: nothing has been keeping it up to date.
          const latest = this.notify ? this.look() : rendered
          if (latest[field] !== rendered[field]) {
            fields[name] = field === 'data' ? latest.data?.value : latest[field]
          }
        }
        return fields[name]
      },
    })
  }

  private readonly changed = (): void => {
    this.syncTransition()
    this.notify?.()
  }

  private readonly rerender = (): void => {
    if (this.ready) return
    this.version++
    this.notify?.()
  }

  /** After `clear`, nothing that was shown may be shown again. */
  private checkEpoch(): void {
    if (this.epoch === this.store.epoch) return
    this.epoch = this.store.epoch
    this.ready = this.mode !== 'suspend'
    this.wasCleared = true
    this.confirmed = this.frame = this.previous = this.latest = undefined
  }

  private viewOf(state: State, served: boolean): View {
    const { data, request } = state
    if (this.ready) {
      this.confirmed = data ?? this.confirmed
      const shown = state.guess ?? this.confirmed
      if (!shown) this.frame = undefined
      else if (!this.frame || !Object.is(shown.value, this.frame.value)) {
        this.frame = { owner: this, epoch: this.epoch, value: shown.value }
      }
    }
    const isLoading = !this.frame && !!this.cell && (!!request || !this.everSubscribed)
    if (this.ready && !isLoading) this.previous = undefined
    const expiresAt = Math.trunc(data?.expiresAt ?? 0)
    const earlier = (this.latest ?? this.view)?.expiresAt
    return {
      data: this.frame ?? this.previous,
      isPending: isBusy(state) || !!this.previous,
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

  /** The expiry timer runs only for hooks that read `isExpired`. */
  private watchClock(): void {
    if (this.notify && this.isTracked('isExpired')) {
      this.stopClock ??= this.cell?.isExpired.subscribe(this.changed)
    }
  }

  /** Once we watch the cell ourselves, the hold has done its job. */
  private releaseHold(): void {
    if (!this.hold || !this.ready || !this.notify) return
    holdsOf(this.store).release(this.hold)
    this.hold = undefined
  }

  /** Keeps an enclosing `QueryTransition` pending for as long as the key is busy. */
  private syncTransition(): void {
    if (this.demand && isBusy(this.cell!.entry.state)) {
      if (this.endTransition || !this.startTransition) return
      const ended = new Promise<void>((resolve) => (this.endTransition = resolve))
      this.startTransition(() => ended)
    } else {
      this.endTransition?.()
      this.endTransition = undefined
    }
  }
}
