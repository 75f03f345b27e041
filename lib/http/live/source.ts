/** Describes one event of a live source. */
export interface LiveEvent {
  /** The name of a server-sent event; otherwise `message`. */
  readonly type: string
  /** The last `id` that the server gave; otherwise empty. */
  readonly id: string
}

/** What a source calls while it is listened to. It calls nothing once its signal has aborted. */
export interface Listener {
  /**
   * With `resumed`, the source knows where it left off, so nothing was missed. With `noStore`, what
   * it sends must stay out of storage.
   */
  opened(resumed: boolean, noStore?: boolean): void
  /** Something arrived, if only a comment that keeps the connection open. */
  alive(): void
  /** `read` gives the event's data, or throws if that is malformed. */
  received(read: () => unknown, event: LiveEvent): void
}

/**
 * How listening ended: the source has no more to say, or expects a reconnection, or failed in a way
 * that trying again would only repeat.
 */
export type Ending = 'finished' | 'reconnect' | { readonly error: unknown }

/** Where events come from: server-sent events or an async iterable. */
export interface Source {
  /** It can be read only once, so there is no making a new connection to it. */
  readonly isSingleUse?: boolean
  /** The fewest milliseconds to wait before reconnecting. */
  readonly reconnectDelay?: number
  /** Connects once, and delivers events until `signal` aborts. Rejects if a retry might help. */
  listen(signal: AbortSignal, listener: Listener): Promise<Ending>
  /** Forgets where it left off. With `discard`, events that it already holds are dropped too. */
  reset(discard: boolean): void
}
