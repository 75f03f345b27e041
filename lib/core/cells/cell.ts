import {
  Computed,
  computed,
  signal,
  untracked,
  type ReadonlySignal,
  type Signal,
} from '@preact/signals-core'
import { guard, soon } from '../support/util.js'
import { checkKey } from '../support/validate.js'
import type { Entry } from './entry.js'
import { armExpiry, disarmExpiry } from './expiry.js'
import { isExpired, NEVER, visible, type State } from './state.js'
import { entryOf, type Store } from './store.js'
import { transact } from './transaction.js'
import { touch } from './usage.js'

/** A passive view of one key: it never fetches. Each field notifies only when it changes. */
export interface Cell<T = unknown> {
  /** The value, with optimistic updaters applied. */
  readonly value: ReadonlySignal<T | undefined>
  /** Tells a cached `undefined` from no value. */
  readonly hasValue: ReadonlySignal<boolean>
  /** The last fetch failure, until the next success or write. */
  readonly error: ReadonlySignal<unknown>
  /** When the value stops being fresh. */
  readonly expiresAt: ReadonlySignal<Date | undefined>
  /** When the value was last fetched or written, even if it came out equal. */
  readonly updatedAt: ReadonlySignal<Date | undefined>
  /** `true` without a value. Flips on time while watched. */
  readonly isExpired: ReadonlySignal<boolean>
  /** A request is in flight, the first load included. */
  readonly isRefetching: ReadonlySignal<boolean>
  /** An async mutation is pending. */
  readonly isMutating: ReadonlySignal<boolean>
  /** How many attempts of the request in flight have failed. */
  readonly failureCount: ReadonlySignal<number>
}

/** A computed that also depends on the time, and so checks itself on every read. */
export class TimedComputed<T> extends Computed<T> {
  declare private readonly recheck: () => void

  // Preact knows a signal in JSX by the `constructor` that it puts on the base class.
  static {
    delete (this.prototype as { constructor?: unknown }).constructor
  }

  /** `compute` must be cheap, as it runs on each read. */
  constructor(compute: () => T, options?: { watched(): void; unwatched(): void }) {
    const nudge = signal({})
    super(() => (nudge.value, compute()), options)
    this.recheck = () => {
      if (super.value !== compute()) guard(() => (nudge.value = {}))
    }
  }

  override get value(): T {
    untracked(this.recheck)
    return super.value
  }
}

/** A cell. Each field is made on first use and holds the cell, which keeps the entry in place. */
export class KeyCell implements Cell {
  declare readonly ownEntry: Entry
  declare readonly ownSource: Signal<State>
  declare disowned?: boolean
  declare private fields: Partial<Record<keyof Cell, ReadonlySignal<unknown>>> | undefined

  constructor(entry: Entry) {
    this.ownEntry = entry
    this.ownSource = signal((entry.record = entry.state), {
      watched: () => {
        entry.watchedCell = this
        entry.store.hooks.watched?.forEach((hook) => hook(entry.key))
      },
      unwatched: () => {
        entry.watchedCell = undefined
        weakenSoon(this)
        touch(entry)
        entry.store.hooks.watched?.forEach((hook) => hook(entry.key))
      },
    })
  }

  /** The key's entry. */
  get entry(): Entry {
    return this.current().ownEntry
  }

  /** The key's one state signal. */
  get source(): Signal<State> {
    return this.current().ownSource
  }

  get value(): Cell['value'] {
    return this.field('value', (state) => visible(state)?.value)
  }

  get hasValue(): Cell['hasValue'] {
    return this.field('hasValue', (state) => !!visible(state))
  }

  get error(): Cell['error'] {
    return this.field('error', (state) => state.failure?.value)
  }

  get expiresAt(): Cell['expiresAt'] {
    return this.dateField('expiresAt')
  }

  get updatedAt(): Cell['updatedAt'] {
    return this.dateField('updatedAt')
  }

  get isRefetching(): Cell['isRefetching'] {
    return this.field('isRefetching', (state) => !!state.request)
  }

  get isMutating(): Cell['isMutating'] {
    return this.field('isMutating', (state) => state.mutations.length > 0)
  }

  get failureCount(): Cell['failureCount'] {
    return this.field('failureCount', (state) => state.request?.failures ?? 0)
  }

  get isExpired(): Cell['isExpired'] {
    const { store } = this.entry
    return ((this.fields ??= {}).isExpired ??= new TimedComputed(
      () => {
        const { data } = this.source.value
        const expired = isExpired(data)
        if (store.timed.has(this)) {
          const flipsAt = expired ? NEVER : data!.expiresAt
          store.timed.set(this, flipsAt)
          armExpiry(store, flipsAt)
        }
        return expired
      },
      {
        watched: () => {
          store.timed.set(this, NEVER)
          // Sets the timer, and wakes a `computed` that last looked before the value expired.
          this.isExpired.peek()
        },
        unwatched: () => {
          store.timed.delete(this)
          if (store.timed.size === 0) disarmExpiry(store)
        },
      },
    )) as Cell['isExpired']
  }

  /** Lets a new cell stand in for a weak reference to it. */
  deref(): this {
    return this
  }

  /** This cell; or, if `weaken` had to disown it, the one that its key has now. */
  private current(): KeyCell {
    return this.disowned ? cellOf(this.ownEntry.store, this.ownEntry.key) : this
  }

  private field<T>(name: keyof Cell, derive: (state: State) => T): ReadonlySignal<T> {
    return ((this.fields ??= {})[name] ??= computed(() => {
      const { source } = this
      const value = derive(source.peek())
      // To signals, NaN differs from itself. So while that is the value, wait only for it to go.
      const trigger = Number.isNaN(value)
        ? computed(() => Number.isNaN(derive(source.value)))
        : source
      return (trigger.value, value)
    })) as ReadonlySignal<T>
  }

  private dateField(name: 'expiresAt' | 'updatedAt'): ReadonlySignal<Date | undefined> {
    // The same time keeps the same Date, or every change of state would notify.
    let date: Date | undefined
    return this.field(
      name,
      ({ data }) =>
        data && (date?.getTime() === Math.trunc(data[name]) ? date : (date = new Date(data[name]))),
    )
  }
}

/** The cell of a key: the same one for as long as anyone holds it. */
export function cellOf(store: Store, key: string): KeyCell {
  checkKey(key)
  const entry = entryOf(store, key)
  let cell = entry.cellRef?.deref()
  if (!cell) {
    entry.cellRef = cell = new KeyCell(entry)
    weakenSoon(cell)
  }
  return cell
}

/** Most cells are watched straight away, and then need no weak reference, which is costly. */
function weakenSoon(cell: KeyCell): void {
  const { idleCells } = cell.ownEntry.store
  if (idleCells.push(cell) === 1) soon(() => idleCells.splice(0).forEach(weaken))
}

/** Lets a cell be freed while nothing watches it. */
function weaken(cell: KeyCell): void {
  const entry = cell.ownEntry
  if (entry.cellRef !== cell || entry.watchedCell) return
  if (globalThis.WeakRef && globalThis.FinalizationRegistry) {
    entry.cellRef = new WeakRef(cell)
    // One registry per store: it holds entries, so a shared one would keep dropped instances.
    entry.store.finalizer ??= new FinalizationRegistry(release)
    entry.store.finalizer.register(cell, entry)
  } else {
    // React Native may lack them, so the entry disowns the cell. If someone still holds it, this
    // last change makes its fields look again, and they find the key's next cell.
    cell.disowned = true
    entry.cellRef = undefined
    cell.ownSource.value = { ...entry.state }
    release(entry)
  }
}

function release(entry: Entry): void {
  if (entry.cellRef?.deref()) return
  entry.cellRef = undefined
  transact(entry.store, () => entry.store.emptyEntries++)
}
