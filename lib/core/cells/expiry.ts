import { backgroundTimer } from '../support/util.js'
import { NEVER } from './state.js'
import type { Store } from './store.js'
import { transact } from './transaction.js'

/** Timers stand still while a computer sleeps, so a long wait looks at the wall clock this often. */
const LONGEST_WAIT = 60_000

/** Makes sure that the store's one timer fires by `expiresAt`. */
export function armExpiry(store: Store, expiresAt: number): void {
  const now = Date.now()
  const at = Math.min(expiresAt, now + LONGEST_WAIT)
  if (expiresAt === NEVER || at >= store.expiryTimerAt) return
  disarmExpiry(store)
  store.expiryTimerAt = at
  store.expiryTimer = backgroundTimer(
    () => transact(store, () => flipDue(store)),
    Math.max(at - now, 0),
  )
}

/** Stops the store's timer. */
export function disarmExpiry(store: Store): void {
  clearTimeout(store.expiryTimer)
  store.expiryTimerAt = Infinity
}

/** Flips each watched `isExpired` that is due, and sets the timer for the rest. */
function flipDue(store: Store): void {
  disarmExpiry(store)
  const now = Date.now()
  let next = NEVER
  store.timed.forEach((flipsAt, cell) => {
    if (flipsAt <= now) cell.isExpired.peek()
    else if (flipsAt < next) next = flipsAt
  })
  armExpiry(store, next)
}
