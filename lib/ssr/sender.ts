import { subscribeAll } from '../core/features/events.js'
import type { State } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { guard } from '../core/support/util.js'
import { dehydrateEntry, type DehydrateOptions } from './dehydrate.js'
import { isRehydrated } from './receiver.js'
import { loadParcel, valueParcel } from './script.js'
import { serialize } from './serialize.js'
import { servedState, stateFor, type Served } from './served.js'

/** The options that decide what is sent. */
export interface SenderOptions extends DehydrateOptions {
  /** Hears of a value that cannot be sent, which the browser then fetches. Default: log it. */
  readonly onError?: ((error: unknown) => void) | undefined
}

const CHANGES = /^(resolved|mutated|hydrated|invalidated)$/

/**
 * Collects what one response must carry. The first value of a key that is rendered or sent is the
 * one that all the HTML shows, so the browser knows what to hydrate any part of the page with.
 */
export class Sender {
  /** Called when the browser may be waiting for what `take` would give. */
  onUrgent: (() => void) | undefined

  private readonly store: Store
  private readonly options: SenderOptions | undefined
  private readonly served = new Map<string, Served>()
  /** Keys that a hook which does not suspend has rendered without a value. */
  private readonly missed = new Set<string>()
  /** Keys whose present value cannot be sent, so that it is reported once. */
  private readonly failed = new Set<string>()
  /** Keys that a render has begun to wait for. */
  private readonly wanted = new Set<string>()
  /** Keys that the browser has been told are loading. */
  private readonly announced = new Set<string>()
  private readonly changed: Set<string>
  private readonly parcels: string[] = []
  private readonly stopListening: () => void

  constructor(store: Store, options: SenderOptions | undefined) {
    this.store = store
    this.options = options
    this.changed = new Set(store.entries.keys())
    store.serverState = this.serve
    this.stopListening = subscribeAll(store, (key, event) => {
      // What `QueryHydration` stores during the render travels in its props.
      const isInProps = event === 'hydrated' && isRehydrated(store.entries.get(key)?.state.data)
      if (CHANGES.test(event) && !isInProps) {
        this.changed.add(key)
        this.failed.delete(key)
      }
      if (this.announced.has(key) && !this.isLoading(key)) this.onUrgent?.()
    })
  }

  /** The parcels that are waiting to be sent. */
  take(): string[] {
    for (const key of this.changed) this.pack(key)
    for (const key of this.announced) {
      if (this.isLoading(key)) continue
      this.announced.delete(key)
      this.parcels.push(loadParcel('ended', key))
    }
    for (const key of this.wanted) {
      if (!this.isLoading(key) || this.announced.has(key)) continue
      this.announced.add(key)
      this.parcels.push(loadParcel('loading', key))
    }
    this.wanted.clear()
    return this.parcels.splice(0)
  }

  /** Leaves the instance alone from now on. */
  stop(): void {
    this.stopListening()
    if (this.store.serverState === this.serve) this.store.serverState = undefined
  }

  private readonly serve = (key: string, suspends: boolean): State | undefined => {
    if (!this.served.has(key) && !this.failed.has(key)) this.pack(key)
    if (!this.served.has(key)) (suspends ? this.wanted : this.missed).add(key)
    return stateFor(this.served.get(key), suspends)
  }

  private isLoading(key: string): boolean {
    return !!this.store.entries.get(key)?.state.request
  }

  private pack(key: string): void {
    const { filter, onError } = this.options ?? {}
    this.changed.delete(key)
    try {
      const entry = dehydrateEntry(this.store.entries.get(key), filter)
      if (!entry) return
      const time = Date.now()
      const late = this.missed.has(key)
      this.parcels.push(valueParcel(serialize({ version: 1, time, entries: [entry] }), late))
      if (!this.served.has(key)) this.served.set(key, { state: servedState(entry, time), late })
    } catch (error) {
      this.failed.add(key)
      // Not `reportError`, which on some servers ends the process.
      guard(() => (onError ?? console.error)(error))
    }
  }
}
