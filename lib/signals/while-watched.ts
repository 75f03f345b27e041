import { signal, type ReadonlySignal } from '@preact/signals-core'

/** Ties some work to whether anything is watching. */
export interface Lifetime {
  /** `false` once disposed. Whatever reads it, and is itself watched, keeps the work running. */
  readonly alive: ReadonlySignal<boolean>
  /** Stops the work for good. */
  readonly dispose: () => void
}

/** Calls `start` when the lifetime gets its first watcher, and its result when the last one goes. */
export function whileWatched(start: () => () => void): Lifetime {
  let stop: (() => void) | undefined
  const pause = (): void => {
    const running = stop
    stop = undefined
    running?.()
  }
  const alive = signal(true, {
    watched() {
      if (!this.peek()) return
      stop = start()
      // Starting runs the user's fetcher, which may have disposed of us.
      if (!this.peek()) pause()
    },
    unwatched: pause,
  })
  return {
    alive,
    dispose() {
      pause()
      alive.value = false
    },
  }
}
