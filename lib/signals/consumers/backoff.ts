import type { Entry } from '../../core/cells/entry.js'

const ALLOWED_RETRIES = 3
const FIRST_PAUSE = 256
const LONGEST_PAUSE = 5000

/** How many mounts in a row have retried a key, and during which click the last one began. */
interface Streak {
  readonly retries: number
  readonly answer: Promise<unknown>
  readonly click: Event | undefined
  endedAt?: number
}

const streaks = /* @__PURE__ */ new WeakMap<Entry, Streak>()

const ageOf = ({ endedAt }: Streak): number => Math.abs(Date.now() - (endedAt ?? Date.now()))

/** The click that caused this mount, if one did. Frameworks render for it before the event ends. */
function currentClick(): Event | undefined {
  return globalThis.event?.type === 'click' ? globalThis.event : undefined
}

/** Counts the request in flight, if it follows a failure, as a mount's retry. */
export function countRetry(entry: Entry): void {
  const answer = entry.state.failure && entry.request?.outcome.promise
  const last = answer && streaks.get(entry)
  if (!answer || answer === last?.answer) return
  const retries = last && ageOf(last) <= LONGEST_PAUSE ? last.retries + 1 : 1
  const streak: Streak = { retries, answer, click: currentClick() }
  streaks.set(entry, streak)
  answer.then(
    () => streaks.delete(entry),
    () => (streak.endedAt = Date.now()),
  )
}

/**
 * Whether a mount should accept a key's failure rather than try again. A failure can itself cause a
 * mount, as when a parent swaps a spinner for a child that reads the same key. So
 * after `allowed` retries in a row there is a growing pause. A new click is no loop.
 */
export function isBackingOff(entry: Entry, allowed: number = ALLOWED_RETRIES): boolean {
  const streak = entry.state.failure && streaks.get(entry)
  if (!streak || streak.retries < allowed) return false
  const pause = Math.min(FIRST_PAUSE * 2 ** (streak.retries - allowed), LONGEST_PAUSE)
  return ageOf(streak) < pause && (currentClick() ?? streak.click) === streak.click
}
