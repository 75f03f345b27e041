import { retryDelayFor, waitToRetry } from '../../core/requests/retry.js'

/** Describes one event of a live source. */
export interface LiveEvent {
  /** The name of a server-sent event; otherwise `message`. */
  readonly type: string
  /** The last `id` that the server gave; otherwise empty. */
  readonly id: string
}

/** What a connection tells of. It falls silent once its signal has aborted. */
export interface Listener {
  /**
   * With `resumed`, the source knows where it left off, so nothing was missed. With `noStore`, what
   * it sends must stay out of storage.
   */
  opened(resumed: boolean, noStore?: boolean): void
  /** `read` gives the event's data, or throws if that is malformed. */
  received(read: () => unknown, event: LiveEvent): void
  /** Unless `retrying`, no one would learn of this failure by other means. */
  failed(error: unknown, retrying: boolean): void
}

/** A source of events, which can be opened many times. */
export interface Connection {
  /** Delivers events until `signal` aborts. */
  open(signal: AbortSignal, listener: Listener): void
  /** Forgets its place. With `discard`, nothing that it has already taken in may be delivered. */
  reset(discard: boolean): void
}

/** Reports a failure and, unless it is hopeless, calls `again` after a pause that grows with each. */
export function retryLater(
  error: unknown,
  failures: number,
  { signal, listener, atLeast = 0 }: { signal: AbortSignal; listener: Listener; atLeast?: number },
  again: () => void,
): void {
  if (signal.aborted) return
  const delay = retryDelayFor({ retry: Infinity }, failures, error)
  if (delay !== undefined) waitToRetry(Math.max(delay, atLeast), signal, again)
  listener.failed(error, delay !== undefined)
}
