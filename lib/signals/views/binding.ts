import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import { cellOf, type KeyCell } from '../../core/cells/cell.js'
import { emit } from '../../core/cells/emit.js'
import { createData } from '../../core/cells/save.js'
import { isExpired, type Box, type Data, type Request } from '../../core/cells/state.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { tagsFor } from '../../core/cells/tags.js'
import { transact } from '../../core/cells/transaction.js'
import { merge } from '../../core/options.js'
import type { AnyKey } from '../../core/query-key.js'
import { abortReason } from '../../core/support/abort.js'
import { defer, noop, rejectQuietly, type Deferred } from '../../core/support/util.js'
import { keyOf } from '../../core/support/validate.js'
import { overwrite } from '../../core/writes/write.js'
import { withDefinition, type ResolvedOptions } from './binding-options.js'
import { connect, type Connection } from './connect.js'
import { show, type Shown, type View } from './shown.js'

/** What a view has to show: nothing yet, a value, or the reason why there is none. */
export interface Result extends Box {
  readonly status: 'loading' | 'ready' | 'failed'
}

const LOADING: Result = { status: 'loading', value: undefined }

/** Whether two results would look the same. */
export function isSameResult(a: Result, b: Result): boolean {
  return a.status === b.status && Object.is(a.value, b.value)
}

/**
 * One component's use of one key, as signals for a framework to translate. A component makes a new
 * binding for each key, since frameworks can keep the old key on screen while they prepare the new.
 */
export class Binding implements View {
  readonly key: string
  /** Those of the key's definition included. Replacing them does not query the key again. */
  options: ResolvedOptions
  readonly store: Store
  readonly cell: KeyCell

  /** What to show. It keeps its identity until that changes. */
  readonly result: ReadonlySignal<Result> = computed(() => {
    const next = this.nextResult()
    return isSameResult(next, this.lastResult) ? this.lastResult : (this.lastResult = next)
  })
  readonly hasData: ReadonlySignal<boolean> = computed(() => !!this.shown.value)
  readonly data: ReadonlySignal<unknown> = computed(() => this.shown.value?.value)
  /** `data` is the `placeholder`. The result is then ready, and a failure shows only in `error`. */
  readonly isPlaceholder: ReadonlySignal<boolean> = computed(
    () => !!this.shown.value?.isPlaceholder,
  )
  /** The key has nothing of its own to show, and a request is in flight or about to start. */
  readonly isLoading: ReadonlySignal<boolean> = computed(
    () => (this.shown.value?.view !== this || this.isPlaceholder.value) && this.isWaiting(),
  )
  /** Why the last load failed. Absent while loading, so that a view that tries again starts clean. */
  readonly error: ReadonlySignal<unknown> = computed(() => {
    const { failure, request } = this.cell.source.value
    if (this.result.value.status === 'failed') return this.result.value.value
    const isRetrying = this.isQueried.value && request && failure === this.connection?.oldFailure
    return isRetrying || this.isLoading.value ? undefined : failure?.value
  })

  private readonly shown = computed(() => this.nextShown())
  private readonly isQueried = signal(false)
  private connection: Connection | undefined
  private epoch: number
  /** A value from outside the cache, to be stored on activation. */
  private initial: Box | undefined
  /** The cached value that `fresh` or `stale: false` rules out. */
  private ruledOut: Data | undefined
  private lastShown: Shown | undefined
  private lastResult = LOADING
  private lastRequest: Request | undefined
  private waiting: Deferred | undefined

  /** `before` is the binding that this one takes over from. */
  constructor(key: AnyKey, options: ResolvedOptions, before?: Binding) {
    this.key = keyOf(key)
    this.options = withDefinition(key, options)
    this.store = storeOf(options.query)
    this.cell = cellOf(this.store, this.key)
    this.epoch = this.store.epoch
    this.ruleOutCached()

    const shown = before?.shown.peek()
    // If only the options have changed, what was shown is this binding's own.
    const isOwn =
      shown && shown.view === before && before.key === this.key && before.store === this.store
    this.lastShown = isOwn ? { ...shown, view: this } : shown
  }

  get keepsRemoved(): true | 'untilFailure' {
    return (this.options.removeOnError ?? this.store.settings.removeOnError) ? 'untilFailure' : true
  }

  /** Offers a value that was loaded elsewhere, for a key that has none. Call it before any read. */
  seed(value: unknown): void {
    if (this.cell.entry.state.data) return
    this.initial = { value }
    this.lastShown = show(this, { data: this.initial }, false, undefined)
  }

  /** Caches a value that was loaded elsewhere, as if it had just been fetched. */
  write(value: unknown): void {
    const { store, cell } = this
    const { expiration, tags } = merge(store.settings, this.options)
    // Other tabs are not told, as they may well have a newer one.
    transact(store, () => {
      overwrite(cell.entry, createData(value, expiration(value)), tagsFor(value, tags))
      emit(store, this.key, 'hydrated', value)
    })
  }

  /** Queries the key, and keeps it up to date until the result is called. */
  activate(): () => void {
    const { store, initial } = this
    const { entry } = this.cell
    this.initial = undefined
    return transact(store, () => {
      const { data, request } = entry.state
      if (initial && !data && !request && this.epoch === store.epoch) this.write(initial.value)
      this.ruleOutCached()
      this.connection = connect(entry, this, () => (this.isQueried.value = true))
      const { close } = this.connection
      // While it is watched, the key is safe from eviction and the binding sees each of its states.
      const unwatch = this.result.subscribe(noop)
      return () => {
        unwatch()
        close()
      }
    })
  }

  /** The value or the failure to show, once there is one. It never goes unhandled. */
  settled(): Promise<unknown> {
    if (this.waiting) return this.waiting.promise
    const waiting = (this.waiting = defer())
    const settle = ({ status, value }: Result): boolean => {
      if (status === 'loading') return false
      this.waiting = undefined
      if (status === 'ready') waiting.resolve(value)
      else rejectQuietly(waiting, value)
      return true
    }
    if (!settle(this.result.peek())) {
      const stop = this.result.subscribe((next) => {
        if (settle(next)) stop()
      })
    }
    return waiting.promise
  }

  private ruleOutCached(): void {
    const { fresh, stale } = merge(this.store.settings, this.options)
    const { data } = this.cell.entry.state
    this.ruledOut = fresh || (!stale && isExpired(data)) ? data : undefined
  }

  private isWaiting(): boolean {
    return !!this.cell.source.value.request || !this.isQueried.value
  }

  private nextShown(): Shown | undefined {
    const state = this.cell.source.value
    const { data, failure, request } = state
    if (this.epoch !== this.store.epoch) {
      this.epoch = this.store.epoch
      this.initial = this.ruledOut = this.lastRequest = undefined
    }
    this.lastRequest = request ?? this.lastRequest
    // A different `data` may be only the expired copy that `invalidate` makes of the same value. So
    // the cache is shown again only once it is empty, or a load has ended well.
    if (data !== this.ruledOut && (!data || (!request && !failure))) this.ruledOut = undefined

    const shown = show(this, this.ruledOut ? { failure } : state, this.isWaiting(), this.lastShown)
    // Activation may yet rule out what shows before it, so that is not remembered.
    if (this.isQueried.value) this.lastShown = shown
    return shown
  }

  private nextResult(): Result {
    const shown = this.shown.value
    if (shown) return { status: 'ready', value: shown.value }
    if (this.isWaiting()) return LOADING
    const { failure } = this.cell.source.value
    // `forget` takes the failure off the key, but the view still has nothing else to show.
    if (!failure && this.lastResult.status === 'failed') return this.lastResult
    // A load that ends with neither a value nor a failure of its own was aborted.
    const { stopped, controller } = this.lastRequest ?? {}
    if (stopped) return { status: 'failed', value: abortReason(controller?.signal) }
    return { status: 'failed', value: failure ? failure.value : abortReason() }
  }
}
