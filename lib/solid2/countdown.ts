import { createMemo, createSignal, onCleanup, type Accessor } from 'solid-js'
import { MAX_DELAY } from '../core/support/util.js'
import type { Countdown } from '../signals/views/solid-accessors.js'
import { isServer } from './runtime.js'

/** Counts down to `deadline` in steps of `precision`, while `isActive`. It ends on time. */
export function createCountdown(
  deadline: Accessor<number>,
  precision: number,
  isActive: () => boolean,
): Countdown {
  const [track, tick] = createSignal(undefined, { equals: false })
  const remaining = createMemo(() => {
    track()
    const left = Math.max(0, deadline() - Date.now())
    if (left > 0 && left < Infinity && !isServer()) {
      const timer = setTimeout(() => isActive() && tick(), Math.min(left, precision, MAX_DELAY))
      onCleanup(() => clearTimeout(timer))
    }
    return left
  })
  return [createMemo(() => remaining() === 0), remaining]
}
