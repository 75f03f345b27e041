import { checkQuery } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { WORST_CLOCK_ERROR, type Arrival } from './arrival.js'
import { checkState, type DehydratedState } from './format.js'
import { keepForHydration } from './html-state.js'
import { receivePending } from './receive-pending.js'
import { receiverOf } from './receiver.js'

/** Stores a server's values, except where the instance has newer ones. */
export function rehydrate(query: Query, state: DehydratedState): void {
  checkQuery(query)
  checkState(state)
  const receiver = receiverOf(query)
  const date = (dated: DehydratedState): Arrival =>
    receiver.clock.date(dated, { inPage: false, oldAfter: WORST_CLOCK_ERROR })
  receiver.take(state, date(state))
  keepForHydration(query, state, false)
  receivePending(query, state, date)
}
