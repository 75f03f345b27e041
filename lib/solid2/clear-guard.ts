import { createMemo, createSignal, type Accessor } from 'solid-js'
import type { Box } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { latest, onFlush } from './runtime.js'

/** A value, with the store that it came from and the epoch, which `clear` ends. */
export interface KeyValue extends Box {
  readonly store: Store
  readonly epoch: number
}

/**
 * Solid keeps the screen as it is while it waits for a load or an action. After `clear`, that would
 * leave a signed-out user's data up. Each resource has a guard, which empties it instead.
 */
export interface ClearGuard {
  /** The resource's last value, on whichever key. Absent after a failure. */
  last: KeyValue | undefined
  /** Tells the guard that the store has been cleared. `reload` makes a key's memo run again. */
  readonly onClear: (reload: () => void) => void
  /** Whether the last value was cleared, so that the resource must not wait. Tracked. */
  readonly mustNotWait: () => boolean
  /** Reads `data`, which is `undefined` from the moment of a `clear`, even in a held update. */
  readonly read: (data: Accessor<KeyValue> | undefined) => unknown
}

const isCleared = (given: KeyValue | undefined): boolean =>
  !!given && given.epoch !== given.store.epoch

/** Makes the guard of one resource. */
export function createClearGuard(): ClearGuard {
  const [trackClear, signalClear] = createSignal(undefined, { equals: false })
  const [count, setCount] = createSignal(0)
  // What derives from `latest` is shown ahead of a held update.
  const trackAhead = createMemo(() => latest(count))
  const guard: ClearGuard = {
    last: undefined,
    // Each step is an update of its own, so that neither is held with the caller's other writes.
    onClear(reload) {
      onFlush(() => (reload(), signalClear()))
      onFlush(() => setCount((last) => last + 1))
    },
    mustNotWait: () => (trackClear(), isCleared(guard.last)),
    read(data) {
      trackAhead()
      const given = data?.()
      return isCleared(given) ? undefined : given?.value
    },
  }
  return guard
}
