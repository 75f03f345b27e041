import { storeOf } from '../core/cells/store.js'
import type { Query } from '../core/query.js'
import { WORST_CLOCK_ERROR, type Arrival } from './arrival.js'
import { checkState, type DehydratedState } from './format.js'
import { keepForHydration } from './html-state.js'
import { receivePending } from './pending.js'
import { receiverOf } from './receiver.js'

/** Stores a server's values, except where the instance has newer ones. */
export function rehydrate(query: Query, state: DehydratedState): void {
  const store = storeOf(query)
  checkState(state)
  const receiver = receiverOf(store)
  const date = (dated: DehydratedState): Arrival =>
    receiver.clock.date(dated, { inPage: false, oldAfter: WORST_CLOCK_ERROR })
  receiver.take(state, date(state))
  keepForHydration(store, state, false)
  receivePending(store, state, date)
}
