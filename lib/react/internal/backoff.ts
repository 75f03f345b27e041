import type { Entry } from '../../core/cells/entry.js'
import type { Box } from '../../core/cells/state.js'
import { currentClick } from './react-timing.js'

const FIRST_PAUSE = 256
const LONGEST_PAUSE = 5000

/** How a failure came about: after how many retries by mounts, when, and during which click. */
interface Streak {
  readonly retries: number
  readonly at: number
  readonly click: Event | undefined
}

const streaks = /* @__PURE__ */ new WeakMap<Box, Streak>()

/** The failures that a render has read and then not committed, as when it throws them. */
export const thrownFailures: WeakSet<Box> = /* @__PURE__ */ new WeakSet()

/** Counts the request in flight, if it follows a failure, as a mount's retry. */
export function countRetry(entry: Entry): void {
  const { failure, request } = entry.state
  if (!failure) return
  const last = streaks.get(failure)
  const retries = last && Date.now() - last.at <= LONGEST_PAUSE ? last.retries + 1 : 1
  request?.outcome.promise.catch(() =>
    streaks.set(entry.state.failure ?? failure, { retries, at: Date.now(), click: currentClick() }),
  )
}

/**
 * Whether a mount should accept this failure rather than try again. A failure can itself cause a
 * mount, so after `allowed` retries in a row there is a growing pause. A new click is no loop.
 */
export function isBackingOff(failure: Box | undefined, allowed: number): boolean {
  const streak = failure && streaks.get(failure)
  if (!streak || streak.retries < allowed) return false
  const pause = Math.min(FIRST_PAUSE * 2 ** (streak.retries - allowed), LONGEST_PAUSE)
  return Date.now() < streak.at + pause && (currentClick() ?? streak.click) === streak.click
}
