import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import { cellOf, type KeyCell } from '../../core/cells/cell.js'
import { emit } from '../../core/features/events.js'
import { merge } from '../../core/options.js'
import { isExpired, type Box, type Data, type Request } from '../../core/cells/state.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import { defer, noop, rejectQuietly, type Deferred } from '../../core/support/util.js'
import { createData, save, tagsFor } from '../../core/writes/write.js'
import type { ResolvedOptions } from './binding-api.js'
import { activate } from '../consumers/key-consumers.js'

/** What a view has to show: nothing yet, a value, or the reason why there is none. */
export interface Phase extends Box {
  readonly status: 'loading' | 'ready' | 'failed'
}

const LOADING: Phase = { status: 'loading', value: undefined }

/**
 * One view's use of one key. A resource makes a new one for each key rather than moving it, since
 * both frameworks can keep the old key on screen while they prepare the new one.
 */
export class Binding {
  readonly key: string
  readonly options: ResolvedOptions
  readonly cell: KeyCell
  /** What to show. It keeps its identity until that changes. */
  readonly phase: ReadonlySignal<Phase>
  /** The key has nothing of its own to show, and a request is in flight or about to start. */
  readonly isLoading: ReadonlySignal<boolean>
  /** Why the last load failed. Absent while loading, so that a view that tries again starts clean. */
  readonly error: ReadonlySignal<unknown>

  private readonly store: Store
  private readonly started = signal(false)
  private epoch: number
  /** The last confirmed value, which stays on screen after `forget`. */
  private kept: Box | undefined
  /** A value from outside the cache, to be stored on activation. */
  private initial: Box | undefined
  /** The last key's value, for `keepPrevious`. */
  private previous: Phase | undefined
  /** The cached value that `fresh` or `stale: false` rules out. */
  private barred: Data | undefined
  private request: Request | undefined
  private last = LOADING
  private waiting: Deferred | undefined

  /** `before` is the binding that this one takes over from. */
  constructor(key: string, options: ResolvedOptions, before?: Binding) {
    const store = storeOf(options.query)
    const cell = cellOf(store, key)
    this.key = key
    this.options = options
    this.cell = cell
    this.store = store
    this.epoch = store.epoch
    this.bar()

    const shown = before?.store === store ? before.phase.peek() : undefined
    if (shown?.status === 'ready') {
      if (before!.key === key) this.kept = before!.kept
      if (options.keepPrevious) this.previous = shown
    }

    const own = computed(() => {
      const next = this.derive()
      const same = next.status === this.last.status && Object.is(next.value, this.last.value)
      return same ? this.last : (this.last = next)
    })
    this.phase = computed(() => {
      const phase = own.value
      if (phase.status !== 'loading') this.previous = undefined
      // `clear` takes `previous` away while `own` goes on loading.
      return (cell.source.value, this.previous ?? phase)
    })
    this.isLoading = computed(() => own.value.status === 'loading')
    this.error = computed(() => {
      const { status, value } = own.value
      return status === 'ready' ? cell.error.value : value
    })
  }

  /** Offers a value that was loaded elsewhere, for a key that has none. Call it before any read. */
  seed(value: unknown): void {
    if (!this.cell.entry.state.data) this.kept = this.initial = { value }
  }

  /** Queries the key, and keeps it up to date until the result is called. */
  activate(): () => void {
    const { entry } = this.cell
    const consumer = { options: this.options }
    return transact(this.store, () => {
      this.storeInitial()
      this.bar()
      const demand = activate(entry, consumer)
      const unwrapping = demand.load(this.options)
      if (unwrapping)
        void unwrapping.then(() => transact(this.store, () => (this.started.value = true)))
      else this.started.value = true
      // Watched, the key is safe from eviction and `derive` sees every state.
      const unwatch = this.phase.subscribe(noop)
      return () => {
        unwatch()
        demand.leave(consumer)
      }
    })
  }

  /** The value or the failure to show, once there is one. It never goes unhandled. */
  settled(): Promise<unknown> {
    if (this.waiting) return this.waiting.promise
    const waiting = (this.waiting = defer())
    const { phase } = this
    const settle = ({ status, value }: Phase): boolean => {
      if (status === 'loading') return false
      this.waiting = undefined
      if (status === 'ready') waiting.resolve(value)
      else rejectQuietly(waiting, value)
      return true
    }
    if (!settle(phase.peek())) {
      const stop = phase.subscribe((next) => {
        if (settle(next)) stop()
      })
    }
    return waiting.promise
  }

  private bar(): void {
    const { fresh, stale } = merge(this.store.settings, this.options)
    const { data } = this.cell.entry.state
    this.barred = fresh || (!stale && isExpired(data)) ? data : undefined
  }

  private storeInitial(): void {
    const { initial, store, cell } = this
    const { data, request } = cell.entry.state
    this.initial = undefined
    if (!initial || data || request || this.epoch !== store.epoch) return
    // It counts as an answer. Other tabs are not told, as they may well have a newer one.
    const { expiration, tags } = merge(store.settings, this.options)
    const { value } = initial
    save(cell.entry, createData(value, expiration(value)), tagsFor(value, tags), false)
    emit(store, this.key, 'hydrated', value)
  }

  private derive(): Phase {
    const { data, guess, failure, request } = this.cell.source.value
    const started = this.started.value
    if (this.epoch !== this.store.epoch) {
      this.epoch = this.store.epoch
      this.kept = this.initial = this.previous = this.barred = this.request = undefined
    }
    this.request = request ?? this.request
    if (data !== this.barred && (!data || (!request && !failure))) this.barred = undefined

    if (started && data && !this.barred) this.kept = data
    if (started && !data && failure && !request && this.removesOnError()) this.kept = undefined
    const shown = (this.barred ? undefined : (guess ?? data)) ?? this.kept
    if (shown) return { status: 'ready', value: shown.value }
    if (!started || request) return LOADING
    if (!failure && this.last.status === 'failed') return this.last
    return { status: 'failed', value: this.reasonFor(failure) }
  }

  private removesOnError(): boolean | undefined {
    return this.options.removeOnError ?? this.store.settings.removeOnError
  }

  /** A load that ends with neither a value nor a failure of its own was aborted. */
  private reasonFor(failure: Box | undefined): unknown {
    if (this.request?.stopped) return this.request.controller?.signal.reason
    return failure ? failure.value : AbortSignal.abort().reason
  }
}
