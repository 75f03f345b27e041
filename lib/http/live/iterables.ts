import { refuse } from '../../core/support/refuse.js'
import { noop } from '../../core/support/util.js'
import type { LiveEvent, Source } from './source.js'

const MESSAGE: LiveEvent = { type: 'message', id: '' }

/** Makes an iterable for one connection, which ends when `signal` aborts. */
export type IterableFactory<Data> = (additional: {
  readonly signal: AbortSignal
}) => AsyncIterable<Data> | PromiseLike<AsyncIterable<Data>>

/** Whether `for await` takes this value. */
export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return Symbol.asyncIterator in Object(value)
}

/** A source that makes a new iterable for each connection, and ends it when no longer wanted. */
export function fromFactory(factory: IterableFactory<unknown>): Source {
  return {
    async listen(signal, listener) {
      const iterable = await factory({ signal })
      if (!isAsyncIterable(iterable)) refuse('source', 'a function that returns an async iterable')
      const iterator = iterable[Symbol.asyncIterator]()
      const end = (): void => void close(iterator)
      // `for await` would wait for one more event before it let go.
      signal.addEventListener('abort', end)
      try {
        if (signal.aborted) end()
        else listener.opened(false)
        while (!signal.aborted) {
          const step = await iterator.next()
          if (step.done || signal.aborted) break
          listener.alive()
          listener.received(() => step.value, MESSAGE)
        }
        return 'finished'
      } finally {
        signal.removeEventListener('abort', end)
      }
    },
    reset: noop,
  }
}

/** A source whose iterable may be good for one pass only, and so is paused, not ended. */
export function fromIterable(iterable: AsyncIterable<unknown>): Source {
  let iterator: AsyncIterator<unknown> | undefined
  /** Outlasts a pause, so that the event that was asked for is not lost. */
  let pending: Promise<IteratorResult<unknown>> | undefined
  let ended = false

  return {
    isSingleUse: true,
    async listen(signal, listener) {
      if (ended) return 'finished'
      try {
        iterator ??= iterable[Symbol.asyncIterator]()
        listener.opened(true)
        while (!ended && !signal.aborted) {
          const step = await (pending ??= iterator.next())
          if (signal.aborted) break
          pending = undefined
          if (step.done) ended = true
          else listener.received(() => step.value, MESSAGE)
        }
        return 'finished'
      } catch (error) {
        // After a pause, `pending` brings the error to the next listener.
        ended ||= !signal.aborted
        return { error }
      }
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
