import {
  createComputed,
  createMemo,
  createSignal,
  onCleanup,
  runWithOwner,
  untrack,
  type Accessor,
  type Owner,
} from 'solid-js'
import { isServer } from 'solid-js/web'
import { MAX_DELAY } from '../core/support/util.js'
import type { Countdown } from '../signals/views/solid-accessors.js'
import { createScope } from './scope.js'

/**
 * Counts down to `deadline` in steps of `precision`. It ends on time, and then has no timer. It stops
 * with the caller's owner or with `resource`, the owner of what it counts for.
 */
export function createCountdown(
  deadline: Accessor<number>,
  precision: number,
  resource: Owner | null,
): Countdown {
  return createScope((dispose) => {
    runWithOwner(resource, () => onCleanup(dispose))
    return count(deadline, precision)
  })
}

function count(deadline: Accessor<number>, precision: number): Countdown {
  const [remaining, setRemaining] = createSignal(0)
  let at: number
  createComputed(() => {
    at = deadline()
    let timer: ReturnType<typeof setTimeout> | undefined
    const tick = (): void => {
      const left = Math.max(0, at - Date.now())
      if (left > 0 && left < Infinity && !isServer) {
        timer = setTimeout(tick, Math.min(left, precision, MAX_DELAY))
      }
      setRemaining(left)
    }
    onCleanup(() => clearTimeout(timer))
    tick()
  })
  const isDue = createMemo(() => remaining() === 0)
  // A deadline that comes with new data restarts the count a microtask later.
  const left = (): number =>
    untrack(() => (deadline() === at ? remaining() : Math.max(0, deadline() - Date.now())))
  return [() => (isDue(), left() === 0), () => (remaining(), left())]
}
