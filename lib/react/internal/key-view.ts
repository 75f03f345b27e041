import { cellOf, type KeyCell } from '../../core/cells/cell.js'
import {
  EMPTY,
  isBusy,
  isExpired,
  type Box,
  type Data,
  type State,
} from '../../core/cells/state.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { isBackingOff } from '../../signals/consumers/backoff.js'
import { show, type Shown } from '../../signals/views/shown.js'
import type { HookOptions } from '../context.js'
import { hasUsableValue } from './suspended-loads.js'

/** The failures that a render has had and then not committed, as when it throws them. */
export const thrownFailures: WeakSet<Box> = /* @__PURE__ */ new WeakSet()

/** How a hook uses its key: it waits for a value, or loads one without waiting, or only looks. */
export type Mode = 'suspend' | 'load' | 'watch'

/** Marks a render that makes or must match the server's HTML. */
export type Hydration = 'hydrating' | 'served'

/** The state of a key's value and requests. */
export interface Status {
  /** When the value expires. Without a value, a Date in the past. */
  readonly expiresAt: Date
  /** The value is missing or past its expiry. */
  readonly isExpired: boolean
  /** A request is in flight. */
  readonly isRefetching: boolean
  /** An async mutation is pending. */
  readonly isMutating: boolean
  /** How many attempts of the request in flight have failed. */
  readonly failureCount: number
}

/** All that one hook can show of its key at one moment. Named as the hooks' results are. */
export interface Snapshot extends Status {
  readonly data: Shown | undefined
  readonly isPending: boolean
  readonly isLoading: boolean
  readonly isPlaceholder: boolean
  readonly isLoadingMore?: boolean
  readonly isLoadingPrevious?: boolean
  readonly error: unknown
  readonly failure: Box | undefined
  readonly epoch: number
}

/** Turns the states of one key into the snapshots of one hook. It knows nothing of renders. */
export class KeyView {
  declare readonly store: Store
  declare readonly key: string | null
  declare readonly mode: Mode
  declare readonly cell: KeyCell | undefined
  readonly keepsRemoved = true
  /** As last committed. */
  declare options: HookOptions
  /** The store's epoch when this last looked. */
  declare epoch: number
  /** Has a usable value, or needs none. */
  declare isReady: boolean
  /** It loads its key while rendering. With a placeholder to show, a suspending hook does not. */
  declare suspends: boolean
  /** A load is about to start, or an injected cache has yet to give up its value. */
  isStarting = true
  /** The load after `clear` is no mount, so `fresh` and `stale` do not count for it. */
  wasCleared = false
  /** `isExpired` is read, so a snapshot also goes out of date with time. */
  isTimed = false
  /** A failure from before the mount, which this hook tries again rather than shows. */
  oldFailure: Box | undefined
  /** What `read` gave last. Unset it when a snapshot would differ for the same state. */
  latest: Snapshot | undefined

  #state: State | undefined
  #data: Shown | undefined
  #expiresAt: Date | undefined
  /** The cached value that `fresh` or `stale: false` hides behind the placeholder. */
  #ruledOut: Data | undefined

  /** With `keepPrevious`, it shows the data of `last` until it has its own. */
  constructor(key: string | null, mode: Mode, options: HookOptions, last?: KeyView) {
    this.store = storeOf(options.query)
    this.key = key
    this.mode = mode
    this.cell = key === null ? undefined : cellOf(this.store, key)
    this.options = options
    this.epoch = this.store.epoch
    this.suspends = mode === 'suspend'
    this.isReady = !this.suspends
    this.#data = last && last.#data
    this.skipFailure(this.cell?.entry.state.failure)
  }

  /** Whether the cached value may be shown. */
  get showsCache(): boolean {
    return this.isReady && !this.#ruledOut
  }

  /** Spares a suspending hook its wait, if the key has no usable value and there is a placeholder. */
  preferPlaceholder(): void {
    if (this.isReady || this.options.placeholder === undefined) return
    const { entry } = this.cell!
    if (hasUsableValue(entry, this.options, this.wasCleared)) return
    if (!show(this, EMPTY, false, undefined)) return
    this.#ruledOut = entry.state.data
    this.suspends = false
    this.isReady = true
    this.latest = undefined
  }

  /** The current snapshot, whether or not React has seen it. */
  read(): Snapshot {
    const state = this.cell?.entry.state ?? EMPTY
    if (this.epoch !== this.store.epoch) {
      // After `clear`, nothing that was shown may be shown again.
      this.epoch = this.store.epoch
      this.suspends = this.mode === 'suspend'
      this.isReady = !this.suspends
      this.wasCleared = true
      this.#data = this.latest = undefined
    }
    if (
      !this.latest ||
      state !== this.#state ||
      (this.isTimed && this.latest.isExpired !== isExpired(state.data))
    ) {
      // `invalidate` copies the value that was ruled out, so only a load that has ended lifts the rule.
      const hasEnded = !state.request && !state.failure
      if (state.data !== this.#ruledOut && (hasEnded || !state.data)) this.#ruledOut = undefined
      this.latest = this.describe(state)
      this.#state = state
    }
    return this.latest
  }

  /** The snapshot of a state. While React hydrates, a `served` state is the one in the HTML. */
  describe(state: State, hydration?: Hydration): Snapshot {
    const { data, request } = state
    const mayLoad = !this.isReady || (!!this.cell && (!!request || this.isStarting))
    const shown = (this.#data = show(this, this.showsCache ? state : EMPTY, mayLoad, this.#data))
    const isPlaceholder = !!shown?.isPlaceholder
    const isOwn = shown?.view === this
    const failure = state.failure === this.oldFailure ? undefined : state.failure
    const expiresAt = Math.trunc(data?.expiresAt ?? 0)
    if (this.#expiresAt?.getTime() !== expiresAt) this.#expiresAt = new Date(expiresAt)
    return {
      data: shown,
      isPending: isBusy(state) || (!!shown && !isOwn),
      isLoading: mayLoad && (!isOwn || isPlaceholder),
      isPlaceholder,
      error: failure?.value,
      failure,
      expiresAt: this.#expiresAt,
      // The server and the browser must agree, so neither asks its clock.
      isExpired:
        hydration === 'served' && data ? data.expiresAt <= data.updatedAt : isExpired(data),
      isRefetching: !!request,
      isMutating: state.mutations.length > 0,
      failureCount: request?.failures ?? 0,
      epoch: this.epoch,
    }
  }

  /** The key's own value in some data, which a placeholder or what `keepPrevious` shows is not. */
  valueIn(data: Shown | undefined): Box | undefined {
    return data?.view === this && !data.isPlaceholder ? data : undefined
  }

  /** What to show while the new data waits in the background. `old` is what other hooks show. */
  keep(onScreen: Snapshot, old: Box | undefined): Snapshot {
    const own = this.valueIn(onScreen.data)
    const differs = own && old && !Object.is(own.value, old.value)
    const data = differs ? this.withValue(onScreen.data!, old.value) : onScreen.data
    return { ...onScreen, data, isPending: true }
  }

  /** The data with another value for the key. */
  protected withValue(data: Shown, value: unknown): Shown {
    return { ...data, value }
  }

  /**
   * A component that throws its `error` never subscribes, so it could not try again if it were given
   * the old one. But where other hooks are showing the failure, a new one agrees with them.
   */
  protected skipFailure(failure: Box | undefined): void {
    if (!failure || isBackingOff(this.cell!.entry)) return
    if (!this.cell!.entry.consumers || thrownFailures.has(failure)) this.oldFailure = failure
  }
}
