import { refuse } from '../../core/support/refuse.js'
import { noop } from '../../core/support/util.js'
import { retryLater, type Connection, type Listener, type LiveEvent } from './connection.js'

const MESSAGE: LiveEvent = { type: 'message', id: '' }

/** Makes an iterable for one spell of being watched, which ends when `signal` aborts. */
export type IterableFactory<Data> = (additional: {
  readonly signal: AbortSignal
}) => AsyncIterable<Data> | PromiseLike<AsyncIterable<Data>>

/** Whether `for await` takes this value. */
export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return Symbol.asyncIterator in Object(value)
}

/** A connection that makes a new iterable each time, and ends it when no longer wanted. */
export function fromFactory(factory: IterableFactory<unknown>): Connection {
  function open(signal: AbortSignal, listener: Listener, failures = 0): void {
    const listen = async (): Promise<void> => {
      const iterable = await factory({ signal })
      if (!isAsyncIterable(iterable)) refuse('source', 'a function that returns an async iterable')
      const iterator = iterable[Symbol.asyncIterator]()
      const end = (): void => void close(iterator)
      if (signal.aborted) return end()
      // `for await` would wait for one more event before it let go.
      signal.addEventListener('abort', end)
      try {
        listener.opened(false)
        while (!signal.aborted) {
          const step = await iterator.next()
          if (step.done || signal.aborted) return
          failures = 0
          listener.received(() => step.value, MESSAGE)
        }
      } finally {
        signal.removeEventListener('abort', end)
      }
    }
    listen().catch((error: unknown) =>
      retryLater(error, ++failures, { signal, listener }, () => open(signal, listener, failures)),
    )
  }
  return { open, reset: noop }
}

/** A connection to an iterable that may be good for one pass only, and so is paused, not ended. */
export function fromIterable(iterable: AsyncIterable<unknown>): Connection {
  let iterator: AsyncIterator<unknown> | undefined
  /** Outlasts a pause, so that the event that was asked for is not lost. */
  let pending: Promise<IteratorResult<unknown>> | undefined
  let ended = false

  async function listen(signal: AbortSignal, listener: Listener): Promise<void> {
    iterator ??= iterable[Symbol.asyncIterator]()
    listener.opened(true)
    while (!signal.aborted) {
      const step = await (pending ??= iterator.next())
      if (signal.aborted) return
      pending = undefined
      if (step.done) return void (ended = true)
      listener.received(() => step.value, MESSAGE)
    }
  }

  return {
    open(signal, listener) {
      if (ended) return
      listen(signal, listener).catch((error: unknown) => {
        if (signal.aborted) return
        ended = true
        listener.failed(error, false)
      })
    },
    reset(discard) {
      if (!discard || ended) return
      ended = true
      if (iterator) void close(iterator)
    },
  }
}

async function close(iterator: AsyncIterator<unknown>): Promise<void> {
  try {
    await iterator.return?.()
  } catch {
    // Many sources end by throwing the abort back.
  }
}
