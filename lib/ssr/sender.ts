import { attach, inspect, knownKeys, type ServerState } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { guard, soon } from '../core/support/util.js'
import { dehydrateEntry, type DehydrateOptions } from './dehydrate.js'
import { htmlState, stateFor, type HtmlValue } from './html-state.js'
import { isRehydrated } from './receiver.js'
import { serialize } from './serialize.js'
import { loadParcel, valueParcel } from './stream-format.js'

/** The options that decide what is sent. */
export interface SenderOptions extends Pick<DehydrateOptions, 'filter'> {
  /** Hears of a value that cannot be sent, which the browser then fetches. Default: log it. */
  readonly onError?: ((error: unknown) => void) | undefined
}

const CHANGES = /^(resolved|mutated|hydrated|invalidated)$/

/**
 * Collects what one response must carry. The first value of a key that is rendered or sent is the
 * one that all the HTML shows, so the browser knows what to hydrate any part of the page with.
 */
export class Sender {
  /** Called soon after loads end, since the browser may be waiting to hear of it. */
  onLoadEnded: (() => void) | undefined

  private readonly query: Query
  private readonly options: SenderOptions | undefined
  private readonly inHtml = new Map<string, HtmlValue>()
  /** Keys that a hook which does not suspend has rendered without a value. */
  private readonly renderedEmpty = new Set<string>()
  /** Keys whose present value cannot be serialized, so that it is reported once. */
  private readonly unsendable = new Set<string>()
  /** Keys that the browser has been told are loading. */
  private readonly announced = new Set<string>()

  // What has happened since the last `take`, which therefore never has to look at every key.
  private readonly changed: Set<string>
  private readonly suspended = new Set<string>()
  private readonly ended = new Set<string>()
  private readonly parcels: string[] = []

  private readonly detach: () => void

  constructor(query: Query, options: SenderOptions | undefined) {
    this.query = query
    this.options = options
    this.changed = new Set(knownKeys(query))
    this.detach = attach(query, {
      serverState: (key, suspends) => this.stateToRender(key, suspends),
      event: (key, event) => {
        // What `QueryHydration` stores during the render travels in its props.
        const isInProps = event === 'hydrated' && isRehydrated(inspect(query, key).state.data)
        if (CHANGES.test(event) && !isInProps) {
          this.changed.add(key)
          this.unsendable.delete(key)
        }
        if (this.announced.has(key) && !this.isLoading(key)) this.noteEnd(key)
      },
    })
  }

  /** The parcels that are waiting to be sent. */
  take(): string[] {
    for (const key of this.changed) this.pack(key)
    for (const key of this.ended) {
      if (this.isLoading(key)) continue
      this.announced.delete(key)
      this.parcels.push(loadParcel('ended', key))
    }
    for (const key of this.suspended) {
      if (!this.isLoading(key) || this.announced.has(key)) continue
      this.announced.add(key)
      this.parcels.push(loadParcel('loading', key))
    }
    this.ended.clear()
    this.suspended.clear()
    return this.parcels.splice(0)
  }

  /** Leaves the instance alone from now on. */
  stop(): void {
    this.onLoadEnded = undefined
    this.detach()
  }

  private stateToRender(key: string, suspends: boolean): ServerState | undefined {
    if (!this.inHtml.has(key) && !this.unsendable.has(key)) this.pack(key)
    if (!this.inHtml.has(key)) (suspends ? this.suspended : this.renderedEmpty).add(key)
    return stateFor(this.inHtml.get(key), suspends)
  }

  private noteEnd(key: string): void {
    // Loads that end together share one script, one write and one flush of the compressor.
    if (this.ended.size === 0) soon(() => guard(() => this.onLoadEnded?.()))
    this.ended.add(key)
  }

  private isLoading(key: string): boolean {
    return !!inspect(this.query, key).request
  }

  /** Puts a key's value, if it has one, in a parcel. */
  private pack(key: string): void {
    const { filter, onError } = this.options ?? {}
    this.changed.delete(key)
    try {
      const entry = dehydrateEntry(this.query, key, filter)
      if (!entry) return
      const time = Date.now()
      const late = this.renderedEmpty.has(key)
      this.parcels.push(valueParcel(serialize({ version: 1, time, entries: [entry] }), late))
      if (!this.inHtml.has(key)) this.inHtml.set(key, { state: htmlState(entry, time), late })
    } catch (error) {
      this.unsendable.add(key)
      // Not `reportError`, which on some servers ends the process.
      guard(() => (onError ?? console.error)(error))
    }
  }
}
