import { lookup } from '../core/features/caches.js'
import type { KeyCell } from '../core/cells/cell.js'
import type { Options } from '../core/options.js'
import { ask } from '../core/requests/read.js'
import { isExpired, type Box } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { backgroundTimer, noop, soon, type Timer } from '../core/support/util.js'
import { afterFallback, isActing, isClicking, untilQuiet } from './quiet.js'

/** How long after the last suspended load ended its render counts as abandoned. */
const ABANDONED_AFTER = 5000
/** Failures of one key in a row beyond this many are taken for a loop, and held ever longer. */
const FREE_FAILURES = 5

/** Marks a promise as settled, so that `use` reads it without suspending. */
export function markOpen(gate: Promise<unknown>): Promise<unknown> {
  return Object.assign(gate, { status: 'fulfilled', value: undefined })
}

/**
 * The outcome that a suspended render waits for. A component that suspends on mount keeps no state,
 * so this lives outside it, until the render commits or is abandoned.
 */
export interface Hold {
  readonly key: string
  readonly epoch: number
  /** Fulfils when the load ends, even in failure. */
  readonly gate: Promise<unknown>
  /** Stops watching the cell, which until then cannot be evicted. */
  readonly unpin: () => void
  settled?: boolean
  failure?: Box
  /** A failure is given until then to every render that no click caused. */
  keepUntil: number
  /** Under `act`, no render has come for the failure yet. */
  unseen?: boolean
  /** No render came for the outcome in time. */
  abandoned?: boolean
}

/** The holds of one instance. */
export class Holds {
  readonly #byKey = new Map<string, Hold>()
  readonly #failed = new Set<Hold>()
  readonly #failureCounts = new Map<string, number>()
  #loading = 0
  #abandonAt = Infinity
  #abandonTimer: Timer | undefined
  /** Set while React may still be rendering in answer to an outcome. */
  #stirred: object | undefined

  /**
   * What a render of this key must wait for: nothing if the cached value will do, else a hold,
   * which may have settled. `lenient` accepts any cached value.
   */
  acquire(cell: KeyCell, options: Options, lenient: boolean): Hold | undefined {
    const { entry } = cell
    const { store, key } = entry
    if (this.#byKey.size > 0 && Date.now() >= this.#abandonAt) this.#abandon()

    const held = this.#byKey.get(key)
    const answered = held?.settled && !held.failure
    if (held && (held.epoch !== store.epoch || (answered && !entry.state.data))) this.release(held)
    else if (answered) return held

    const fresh = !lenient && (options.fresh ?? store.settings.fresh)
    const stale = lenient || (options.stale ?? store.settings.stale)
    const data = lookup(entry)
    if (data && !data.foreign && !fresh && (stale || !isExpired(data))) return undefined

    // React has gone quiet since these failed, so this render is a new attempt, such as a reset.
    const isReset = held?.failure && !held.unseen
    for (const hold of this.#stirred && !isActing() ? [] : this.#failed) {
      const isDue = Date.now() >= hold.keepUntil || isClicking()
      if (isDue && (isReset || !hold.unseen)) this.release(hold)
    }
    return this.#byKey.get(key) ?? this.#load(cell, options, fresh)
  }

  /**
   * Throws a hold's failure from a render. React renders a failing tree again before it shows the
   * boundary, and that render must meet the same failure rather than start another request:
   *
   *     load fails | render throws | slow siblings... | render throws | boundary | quiet | reset
   *                `------------------------- held --------------------------------'
   */
  rethrow(hold: Hold): never {
    // A render stops at its first failure, and would have met the others.
    const met = [...this.#failed]
    soon(() => met.forEach((other) => (other.unseen = false)))
    this.#stir()
    throw hold.failure!.value
  }

  /** Lets go of a hold. */
  release(hold: Hold): void {
    hold.unpin()
    this.#failed.delete(hold)
    if (this.#byKey.get(hold.key) === hold) this.#byKey.delete(hold.key)
    if (this.#byKey.size + this.#failureCounts.size === 0) clearTimeout(this.#abandonTimer)
  }

  #load(cell: KeyCell, options: Options, fresh: boolean | undefined): Hold {
    const { store, key } = cell.entry
    const startedAt = performance.now()
    const settle = (failure?: Box): void => {
      void markOpen(hold.gate)
      hold.settled = true
      this.#loading--
      // After `clear`, the render should load again rather than fail.
      if (hold.epoch !== store.epoch) this.release(hold)
      else if (failure) this.#fail(hold, failure)
      else this.#failureCounts.delete(key)
      this.#stir()
    }
    const hold: Hold = {
      key,
      epoch: store.epoch,
      keepUntil: 0,
      unpin: cell.source.subscribe(noop),
      gate: ask(cell.entry, options, fresh).then(
        () => settle(),
        (value: unknown) =>
          hold.epoch === store.epoch ? afterFallback(startedAt, () => settle({ value })) : settle(),
      ),
    }
    this.#loading++
    this.#postponeAbandoning()
    this.#byKey.set(key, hold)
    return hold
  }

  #fail(hold: Hold, failure: Box): void {
    const count = (this.#failureCounts.get(hold.key) ?? 0) + 1
    this.#failureCounts.set(hold.key, count)
    this.#failed.add(hold)
    hold.failure = failure
    hold.unseen = isActing()
    if (count > FREE_FAILURES) {
      hold.keepUntil = Date.now() + Math.min(4 * 2 ** count, ABANDONED_AFTER)
    }
  }

  #stir(): void {
    this.#postponeAbandoning()
    const stirred = (this.#stirred = this.#failed.size > 0 && !isActing() ? {} : undefined)
    if (!stirred) return
    void untilQuiet(() => this.#stirred === stirred && this.#failed.size > 0).then(() => {
      if (this.#stirred === stirred) this.#stirred = undefined
    })
  }

  #postponeAbandoning(): void {
    clearTimeout(this.#abandonTimer)
    this.#abandonAt = this.#loading > 0 ? Infinity : Date.now() + ABANDONED_AFTER
    // A server needs no timer, as it drops the whole instance with the response.
    if (this.#loading === 0 && globalThis.window) {
      this.#abandonTimer = backgroundTimer(() => this.#abandon(), ABANDONED_AFTER)
    }
  }

  #abandon(): void {
    for (const hold of this.#byKey.values()) {
      hold.abandoned = true
      this.release(hold)
    }
    this.#failureCounts.clear()
  }
}

const holdsByStore = /* @__PURE__ */ new WeakMap<Store, Holds>()

/** The holds of an instance. */
export function holdsOf(store: Store): Holds {
  let holds = holdsByStore.get(store)
  if (!holds) holdsByStore.set(store, (holds = new Holds()))
  return holds
}
