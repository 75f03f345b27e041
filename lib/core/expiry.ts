import type { KeyCell } from './cell.js'
import { NEVER } from './state.js'
import type { Store } from './store.js'
import { transact } from './transact.js'
import { backgroundTimer } from './util.js'

/** Timers stand still while a computer sleeps, so a long wait looks at the wall clock this often. */
const LONGEST_WAIT = 60_000

/** Makes sure that the store's one timer fires by the time this cell's value expires. */
export function armExpiry({ entry: { store, state } }: KeyCell): void {
  const now = Date.now()
  const expiresAt = state.data?.expiresAt ?? NEVER
  const at = Math.min(expiresAt, now + LONGEST_WAIT)
  if (expiresAt <= now || expiresAt === NEVER || at >= store.expiryTimerAt) return
  clearTimeout(store.expiryTimer)
  store.expiryTimerAt = at
  store.expiryTimer = backgroundTimer(() => checkExpiries(store), at - now)
}

/** Stops the store's timer. */
export function disarmExpiry(store: Store): void {
  clearTimeout(store.expiryTimer)
  store.expiryTimerAt = Infinity
}

/** Flips each watched `isExpired` that is due, and sets the timer for the rest. */
export function checkExpiries(store: Store): void {
  disarmExpiry(store)
  transact(store, () => {
    for (const cell of store.timed) {
      // Armed first: were the value to expire between the two calls, the read still catches it.
      armExpiry(cell)
      cell.isExpired.peek()
    }
  })
}
