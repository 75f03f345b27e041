import { lookup } from '../core/caches.js'
import type { Unsubscriber } from '../core/events.js'
import { expire } from '../core/invalidate.js'
import type { ExpirationOptionFunction } from '../core/options.js'
import type { Query } from '../core/query.js'
import type { Key } from '../core/query-key.js'
import { refuse } from '../core/refuse.js'
import { entryOf, storeOf, type Store } from '../core/store.js'
import { transact } from '../core/transact.js'
import { guard, isFunction, noop, soon } from '../core/util.js'
import { checkKey, isString, isStrings } from '../core/validate.js'
import type { Connection, Listener, LiveEvent } from './connection.js'
import { checkEndpoint } from './endpoint.js'
import { EventStream, type EventStreamOptions } from './event-stream.js'
import { A_FUNCTION, aLimitIn, expectOptions } from './expectations.js'
import { fromFactory, fromIterable, isAsyncIterable, type IterableFactory } from './iterables.js'
import { writeLive } from './live-write.js'
import { watchKey } from './watch-key.js'

export type { LiveEvent }

/** The URL of server-sent events, a function that makes an async iterable, or such an iterable. */
export type LiveSource<Data = unknown> = string | URL | IterableFactory<Data> | AsyncIterable<Data>

/** Options of `live`. */
export interface LiveOptions<T = unknown, Data = T> extends EventStreamOptions<Data> {
  /** Gives the key's next value. Without it, each event is the whole value. */
  readonly reduce?: ((current: T | undefined, data: Data, event: LiveEvent) => T) | undefined
  /** Milliseconds fresh after an event. By default an event leaves the expiry as it was. */
  readonly expiration?: ExpirationOptionFunction<T> | undefined
  /** Called each time the source connects. */
  readonly onOpen?: (() => unknown) | undefined
  /** Hears every failure. Without it, those that no reconnection will mend go to `reportError`. */
  readonly onError?: ((error: unknown) => unknown) | undefined
}

/** Past this many events waiting for one request, a new request is the cheaper way to catch up. */
const MAX_WAITING = 10_000

/** Feeds a key from a source of events whenever the key is watched. Returns how to stop for good. */
export function live<T = unknown, Data = T>(
  query: Query,
  key: Key<T>,
  source: LiveSource<Data>,
  options: LiveOptions<T, Data> = {},
): Unsubscriber {
  const store = storeOf(query)
  checkKey(key)
  checkEndpoint(options)
  expectOptions(options, {
    reduce: A_FUNCTION,
    expiration: A_FUNCTION,
    parse: A_FUNCTION,
    onOpen: A_FUNCTION,
    onError: A_FUNCTION,
    events: [isStrings, 'an array of event names'],
    maxEventSize: aLimitIn('characters'),
  })
  return new Feed(store, key, connectionTo(source, options), options as LiveOptions).start()
}

function connectionTo(source: LiveSource, options: EventStreamOptions<unknown>): Connection {
  if (isString(source) || source instanceof URL) return new EventStream(String(source), options)
  if (isAsyncIterable(source)) return fromIterable(source)
  if (isFunction(source)) return fromFactory(source)
  return refuse('source', 'a URL, an async iterable, or a function that returns one')
}

/** Ties a connection to the watchers of a key, and orders its events with the key's requests. */
class Feed implements Listener {
  private readonly store: Store
  private readonly key: string
  private readonly connection: Connection
  private readonly options: LiveOptions
  private controller: AbortController | undefined
  private stopped = false
  private hasOpened = false
  /** When the value was last updated, as of the last time that the connection closed. */
  private leftAt: number | undefined
  private waiting: { data: unknown; event: LiveEvent }[] = []
  private awaited: Promise<unknown> | undefined

  constructor(store: Store, key: string, connection: Connection, options: LiveOptions) {
    this.store = store
    this.key = key
    this.connection = connection
    this.options = options
  }

  start(): Unsubscriber {
    // A microtask later, so that a watcher that is replaced at once keeps the connection.
    const changed = (): void => soon(() => this.follow())
    const restart = (): void => {
      this.waiting = []
      this.hasOpened = false
      this.close()
      this.connection.reset(true)
      changed()
    }
    const unwatch = watchKey(this.store, this.key, changed)
    this.store.cleaners.add(restart)
    changed()
    return () => {
      this.stopped = true
      unwatch()
      this.store.cleaners.delete(restart)
      restart()
    }
  }

  opened(resumed: boolean): void {
    if (this.hasOpened && !resumed && this.store.entries.get(this.key)?.state.data) this.catchUp()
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

  private follow(): void {
    const entry = this.store.entries.get(this.key)
    if (this.stopped || !entry?.watchedCell) return this.close()
    if (this.controller) return
    // The events since it closed fit only the value of that time, not one fetched later.
    const { data, request } = entry.state
    if (!data || request || data.updatedAt !== this.leftAt) this.connection.reset(false)
    this.controller = new AbortController()
    this.connection.open(this.controller.signal, this)
  }

  private close(): void {
    const { controller } = this
    if (!controller) return
    this.controller = undefined
    this.leftAt = this.store.entries.get(this.key)?.state.data?.updatedAt
    controller.abort()
  }

  /** Invalidates the key in this tab. A request that starts now covers every event so far. */
  private catchUp(): void {
    this.waiting = []
    void transact(this.store, () => expire(this.store, this.key))?.catch(noop)
  }

  /**
   * A whole value replaces a request in flight, like any write. A change must wait for the answer,
   * which may be older than it, and which it cannot stand in for:
   *
   *     request   |------------| answer
   *     events        a    b    a b  reduced onto the answer
   */
  private drain(): void {
    const { store, key, options } = this
    if (this.waiting.length === 0) return
    transact(store, () => {
      const entry = entryOf(store, key)
      while (this.waiting.length > 0) {
        const found = lookup(entry)
        const { request, data: current, failure } = entry.state
        const blocker = request?.outcome.promise ?? (found?.foreign ? found.promise : undefined)
        if (options.reduce && blocker) return this.drainAfter(blocker)

        const { data, event } = this.waiting.shift()!
        // A change alone would pass for the whole of a value that is yet to be fetched.
        if (options.reduce && !current && (failure || entry.demand)) continue
        this.attempt(() => {
          const next = options.reduce ? options.reduce(current?.value, data, event) : data
          writeLive(entry, next, options.expiration)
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

  /** One bad event costs only itself. */
  private attempt(action: () => void): void {
    try {
      action()
    } catch (error) {
      this.failed(error, false)
    }
  }
}
