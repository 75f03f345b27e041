import { attach, confirmedData, edit, inspect, invalidateHere } from '../../core/extension.js'
import type { ExpirationOptionFunction, Options, Query, Unsubscriber } from '../../core/index.js'
import { refuse } from '../../core/support/refuse.js'
import { guard, isThenable, noop, soon } from '../../core/support/util.js'
import { Connection, type ConnectionListener } from './connection.js'
import { followPage } from './page-events.js'
import type { LiveEvent, Source } from './source.js'
import { onInvalidate, watchKey } from './watch-key.js'

/** The options of `live` that apply to any source. */
export interface FeedOptions<T = unknown, Data = T> {
  /** Gives the key's next value. Without it, each event is the whole value. */
  readonly reduce?: ((current: T | undefined, data: Data, event: LiveEvent) => T) | undefined
  /** Milliseconds fresh after an event. By default as the key's definition says, or else unchanged. */
  readonly expiration?: ExpirationOptionFunction<T> | undefined
  /** Milliseconds of silence after which the connection is made anew. Default none. */
  readonly idleTimeout?: number | undefined
  /** Called each time the source connects. */
  readonly onOpen?: (() => unknown) | undefined
  /** Hears every failure. Without it, those that no reconnection will mend go to `reportError`. */
  readonly onError?: ((error: unknown) => unknown) | undefined
}

/** Past this many events waiting for one request, a new request is the cheaper way to catch up. */
const MAX_WAITING = 10_000

/** Ties a connection to the watchers of a key, and orders its events with the key's requests. */
export class Feed implements ConnectionListener {
  private readonly query: Query
  private readonly key: string
  /** The options of the key's definition, if it has one. */
  private readonly defined: Options
  private readonly source: Source
  private readonly connection: Connection
  private readonly options: FeedOptions
  /** While the key is watched: these stop listening for reasons to reconnect. */
  private unsubscribers: Unsubscriber[] | undefined
  private stopped = false
  private hasOpened = false
  private noStore = false
  /** When the value was last updated, as of the last time that the connection closed. */
  private updatedAtClose: number | undefined
  private waiting: { data: unknown; event: LiveEvent }[] = []
  private awaited: Promise<unknown> | undefined

  constructor(query: Query, key: string, defined: Options, source: Source, options: FeedOptions) {
    this.query = query
    this.key = key
    this.defined = defined
    this.source = source
    this.connection = new Connection(source, this, options.idleTimeout)
    this.options = options
  }

  start(): Unsubscriber {
    // A microtask later, so that a watcher that is replaced at once keeps the connection.
    const changed = (): void => soon(() => this.openOrClose())
    const restart = (): void => {
      this.waiting = []
      this.hasOpened = false
      this.close()
      this.source.reset(true)
      changed()
    }
    const unwatch = watchKey(this.query, this.key, changed)
    const detach = attach(this.query, { cleared: restart })
    changed()
    return () => {
      this.stopped = true
      unwatch()
      detach()
      restart()
    }
  }

  opened(resumed: boolean, noStore = false): void {
    this.noStore = noStore
    if (this.hasOpened && !resumed && inspect(this.query, this.key).state.data) this.catchUp()
    this.hasOpened = true
    guard(() => this.options.onOpen?.())
  }

  received(read: () => unknown, event: LiveEvent): void {
    this.attempt(() => {
      const data = read()
      if (this.waiting.push({ data, event }) > MAX_WAITING) this.catchUp()
    })
    this.drain()
  }

  failed(error: unknown, retrying: boolean): void {
    const { onError } = this.options
    guard(() => {
      if (onError) onError(error)
      else if (!retrying) throw error
    })
  }

  private openOrClose(): void {
    const { query, key, connection } = this
    const { state, request, isWatched } = inspect(query, key)
    if (this.stopped || !isWatched) return this.close()
    if (this.unsubscribers) return
    // Resuming replays the events since the close, which would spoil a value fetched later.
    const { data } = state
    if (!data || request || data.updatedAt !== this.updatedAtClose) this.source.reset(false)
    this.unsubscribers = [
      followPage(connection),
      onInvalidate(query, key, () => connection.revive()),
    ]
    connection.open()
  }

  private close(): void {
    if (!this.unsubscribers) return
    for (const unsubscribe of this.unsubscribers) unsubscribe()
    this.unsubscribers = undefined
    this.updatedAtClose = inspect(this.query, this.key).state.data?.updatedAt
    this.connection.close()
  }

  /** Invalidates the key in this tab. A request that starts now covers every event so far. */
  private catchUp(): void {
    this.waiting = []
    void invalidateHere(this.query, this.key)?.catch(noop)
  }

  /**
   * Applies the waiting events. A whole value replaces a request in flight, like any write. An
   * event for `reduce` waits for the answer, which may be older and would overwrite it:
   *
   *     request   |------------| answer
   *     events        a    b    a b  reduced onto the answer
   */
  private drain(): void {
    const { query, key, defined, options } = this
    const expiration = options.expiration ?? defined.expiration
    if (this.waiting.length === 0) return
    query.batch(() => {
      while (this.waiting.length > 0) {
        const found = confirmedData(query, key)
        const { request, state, isActive } = inspect(query, key)
        const { data: current, failure } = state
        const blocker = request?.promise ?? (found?.isWrapped ? found.promise : undefined)
        if (options.reduce && blocker) return this.drainAfter(blocker)

        const { data, event } = this.waiting.shift()!
        // With nothing fetched yet, the result of `reduce` would be mistaken for the whole value.
        if (options.reduce && !current && (failure || isActive)) continue
        this.attempt(() => {
          const next = options.reduce ? options.reduce(current?.value, data, event) : data
          if (isThenable(next)) {
            refuse('reduce or parse', 'a function that returns a value, not a promise')
          }
          // Other tabs are not told: each has its own connection, and would apply the event twice.
          edit(query, key, next, { ...defined, expiration, noStore: this.noStore })
        })
      }
    })
  }

  private drainAfter(blocker: Promise<unknown>): void {
    if (blocker === this.awaited) return
    this.awaited = blocker
    const proceed = (): void => this.drain()
    void blocker.then(proceed, proceed)
  }

  /** Reports what one event throws, so that the next ones are still applied. */
  private attempt(action: () => void): void {
    try {
      action()
    } catch (error) {
      this.failed(error, false)
    }
  }
}
