import type { KeyCell } from '../../core/cells/cell.js'
import type { Entry } from '../../core/cells/entry.js'
import { isExpired, type Box, type Outcome } from '../../core/cells/state.js'
import { lookup, type Store } from '../../core/cells/store.js'
import type { Options } from '../../core/options.js'
import { readEntry } from '../../core/requests/read.js'
import { hasUser } from '../../core/support/environment.js'
import { backgroundTimer, defer, noop, soon, type Timer } from '../../core/support/util.js'
import { countRetry, isBackingOff } from '../../signals/consumers/backoff.js'
import { pauseFor, type RowsByFetcher } from './batched-rows.js'
import { warnOfRestarts } from './instance-warning.js'
import { afterFallback, isActing, untilIdle } from './react-timing.js'

declare const process: { env: { NODE_ENV?: string } }

/** How long after the last suspended load ended its render counts as abandoned. */
const ABANDONED_AFTER = 5000
/** How many resets of an error boundary in quick succession may each make a request. */
const ALLOWED_RETRIES = 5
/** How many attempts a request may make while `act` keeps React from rendering. */
const RETRIES_IN_ONE_ACT = 10

/** Whether a mount may show the cached value. `lenient` accepts any, whatever `fresh` and `stale` say. */
export function hasUsableValue(entry: Entry, options: Options, lenient: boolean): boolean {
  const { settings } = entry.store
  const data = lookup(entry)
  if (!data || data.isWrapped) return false
  if (lenient) return true
  return (
    !(options.fresh ?? settings.fresh) && (!!(options.stale ?? settings.stale) || !isExpired(data))
  )
}

/**
 * The outcome that a suspended render waits for. A component that suspends on mount keeps no state,
 * so this lives outside it, until the render commits or is abandoned.
 */
export interface SuspendedLoad {
  readonly cell: KeyCell
  readonly epoch: number
  /** Fulfils when the render should try again: when the load ends, or between its retries. */
  promise: Promise<unknown>
  /** Tells the load that a render still waits for it, with these options. */
  renew: (options: Options) => void
  /** Stops watching the cell, which until then cannot be evicted. */
  unpin: () => void
  isSettled?: boolean
  isReleased?: boolean
  /** It counts as pending until this fulfils too, even if its value has arrived. */
  pause?: Promise<unknown> | undefined
  failure?: Box | undefined
  /** Under `act`, no render has come for the failure yet. */
  isUnseen?: boolean
  /** No render came for the outcome in time. */
  isAbandoned?: boolean
}

/** The suspended loads of one instance. */
export class SuspendedLoads {
  readonly #byKey = new Map<string, SuspendedLoad>()
  readonly #failed = new Set<SuspendedLoad>()
  readonly #rows: RowsByFetcher = new WeakMap()
  #pending = 0
  #abandonAt = Infinity
  #abandonTimer: Timer | undefined
  /** Set while React may still be rendering in answer to a failure. */
  #rendering: object | undefined

  /** Whether a render may be suspended on a key other than this one. */
  isPendingBesides(key: string | null): boolean {
    const own = this.#byKey.get(key!)
    return this.#pending > (own && !own.isSettled ? 1 : 0)
  }

  /**
   * What a render of this key must wait for: nothing if the cached value will do, else a load,
   * which may have settled. `lenient` accepts any cached value.
   */
  acquire(cell: KeyCell, options: Options, lenient: boolean): SuspendedLoad | undefined {
    const { entry } = cell
    const { store, key } = entry
    if (this.#byKey.size > 0 && Date.now() >= this.#abandonAt) this.#abandon()

    const known = this.#byKey.get(key)
    if (known) {
      known.renew(options)
      const isAnswered = known.isSettled && !known.failure
      if (known.epoch !== store.epoch || (isAnswered && !entry.state.data)) this.release(known)
      else if (isAnswered || (known.pause && !known.isSettled)) return known
    }

    if (hasUsableValue(entry, options, lenient)) return undefined

    // React has been idle since these failed, so this render is a new attempt, such as a reset.
    const isReset = known?.failure && !known.isUnseen
    for (const load of this.#rendering ? [] : this.#failed) {
      const isDue = !isBackingOff(load.cell.entry, ALLOWED_RETRIES)
      if (isDue && (isReset || !load.isUnseen)) this.release(load)
    }
    const fresh = !lenient && (options.fresh ?? store.settings.fresh)
    return this.#byKey.get(key) ?? this.#start(cell, options, fresh)
  }

  /**
   * Throws a load's failure from a render. React renders a failing tree again before it shows the
   * boundary, and that render must meet the same failure rather than start another request:
   *
   *     load fails | render throws | slow siblings... | render throws | boundary | idle | reset
   *                `------------------------- kept -------------------------------'
   */
  rethrow(failure: Box): never {
    // A render stops at its first failure, and would have met the others.
    const met = [...this.#failed]
    soon(() => met.forEach((other) => (other.isUnseen = false)))
    this.#expectRender()
    throw failure.value
  }

  /** Lets go of a load. */
  release(load: SuspendedLoad): void {
    const { key } = load.cell.entry
    load.isReleased = true
    load.unpin()
    this.#failed.delete(load)
    if (this.#byKey.get(key) === load) this.#byKey.delete(key)
    if (this.#byKey.size === 0) clearTimeout(this.#abandonTimer)
  }

  #start(cell: KeyCell, options: Options, fresh: boolean | undefined): SuspendedLoad {
    const { entry } = cell
    const { store, key } = entry
    const startedAt = performance.now()
    const unpin = cell.source.subscribe(noop)
    const answer = readEntry(entry, options, fresh)
    countRetry(entry)

    let wakeUp = defer<void>()
    const settle = (failure?: Box): void => {
      load.isSettled = true
      if (entry.onRetry === onRetry) entry.onRetry = undefined
      this.#pending--
      // After `clear`, the render should load again rather than fail.
      if (load.epoch !== store.epoch) this.release(load)
      else if (failure) {
        this.#failed.add(load)
        load.failure = failure
        load.isUnseen = isActing()
      }
      wakeUp.resolve()
      this.#expectRender()
    }
    answer.then(
      () => (load.pause ? load.pause.then(() => settle()) : settle()),
      (value: unknown) =>
        load.epoch === store.epoch ? afterFallback(startedAt, () => settle({ value })) : settle(),
    )

    // React drops a suspended mount without a word. So between retries the load wakes the render, and
    // stops counting as a caller if that does not come back.
    let woken: { retries: number } | undefined
    let left: Outcome | undefined
    const onRetry = async (): Promise<void> => {
      if (left || !hasUser()) return
      const round = (woken ??= { retries: 0 })
      if (round.retries++ === 0) {
        wakeUp.resolve()
        load.promise = (wakeUp = defer()).promise
      }
      // `act` may just be keeping the render for later.
      if (isActing() && round.retries <= RETRIES_IN_ONE_ACT) return
      // React 19.0 may put it off until a fallback has been up for its full time.
      await new Promise<void>((resolve) => afterFallback(performance.now() + 50, resolve))
      await untilIdle(() => woken === round)
      if (woken !== round || left || load.isSettled || !entry.request) return
      left = entry.request.outcome
      left.callers--
      left.abandoned = true
    }
    entry.onRetry = onRetry
    const renew = (latest: Options): void => {
      if (left) left.callers++
      woken = left = undefined
      if (entry.request?.options === options) entry.request.options = options = latest
    }

    const load: SuspendedLoad = {
      cell,
      epoch: store.epoch,
      promise: wakeUp.promise,
      renew,
      unpin,
    }
    load.pause = pauseFor(this.#rows, load, options)
    try {
      if (process.env.NODE_ENV !== 'production' && !this.#byKey.size) warnOfRestarts(load)
    } catch {
      // A page with no bundler has no `process`.
    }
    this.#pending++
    this.#postponeAbandoning()
    this.#byKey.set(key, load)
    return load
  }

  #expectRender(): void {
    this.#postponeAbandoning()
    const rendering = (this.#rendering = this.#failed.size > 0 && !isActing() ? {} : undefined)
    if (!rendering) return
    const isLatest = (): boolean => this.#rendering === rendering
    void untilIdle(isLatest).then(() => isLatest() && (this.#rendering = undefined))
  }

  #postponeAbandoning(): void {
    clearTimeout(this.#abandonTimer)
    this.#abandonAt = this.#pending > 0 ? Infinity : Date.now() + ABANDONED_AFTER
    // A server needs no timer, as it drops the whole instance with the response.
    if (this.#pending === 0 && hasUser()) {
      this.#abandonTimer = backgroundTimer(() => this.#abandon(), ABANDONED_AFTER)
    }
  }

  #abandon(): void {
    for (const load of this.#byKey.values()) {
      load.isAbandoned = true
      this.release(load)
    }
  }
}

const loadsByStore = /* @__PURE__ */ new WeakMap<Store, SuspendedLoads>()

/** The suspended loads of an instance. */
export function loadsOf(store: Store): SuspendedLoads {
  let loads = loadsByStore.get(store)
  if (!loads) loadsByStore.set(store, (loads = new SuspendedLoads()))
  return loads
}
