import { Computed, signal, type ReadonlySignal } from '@preact/signals-core'
import { noop } from '../../core/support/util.js'

/** Ties some work to whether anything is watching. */
export interface Lifetime {
  /** Never changes. Whatever reads it, and is itself watched, keeps the work running. */
  readonly anchor: ReadonlySignal<unknown>
  /** A computed that keeps the work running while it is watched. */
  readonly field: <T>(compute: () => T) => ReadonlySignal<T>
  /** Stops the work for good. */
  readonly dispose: () => void
}

/**
 * Hands the anchor to its reader before it computes. Were the work to start in the middle of the
 * computation, a fetcher or listener that read this very field would meet a cycle.
 */
class Field<T> extends Computed<T> {
  declare readonly anchor: ReadonlySignal<unknown>

  static {
    // Preact tells a signal in JSX by the `constructor` on its prototype, which a subclass hides.
    delete (this.prototype as { constructor?: unknown }).constructor
  }

  constructor(anchor: ReadonlySignal<unknown>, compute: () => T) {
    super(compute)
    this.anchor = anchor
  }

  override get value(): T {
    return (this.anchor.value, super.value)
  }
}

/**
 * Keeps a resource or a list active, even if nothing reads it, until the result is called. It
 * watches the anchor rather than a field, and so does no work when the fields change.
 */
export function keepActive(source: { readonly isLoading: ReadonlySignal<boolean> }): () => void {
  return (source.isLoading as Field<boolean>).anchor.subscribe(noop)
}

/** Calls `start` when the lifetime gets its first watcher, and its result when the last one goes. */
export function whileWatched(start: () => () => void): Lifetime {
  let stop: (() => void) | undefined
  let disposed = false
  const pause = (): void => {
    const running = stop
    stop = undefined
    running?.()
  }
  const anchor = signal(undefined, {
    watched() {
      if (disposed) return
      stop = start()
      // Starting runs the user's fetcher, which may have disposed of us.
      if (disposed) pause()
    },
    unwatched: pause,
  })
  return {
    anchor,
    field: (compute) => new Field(anchor, compute),
    dispose() {
      disposed = true
      pause()
    },
  }
}
