import type { Query } from '../core/query.js'
import { storeOf } from '../core/cells/store.js'
import { checkState, type DehydratedState } from './format.js'
import { receiverOf } from './receiver.js'
import { remember } from './remember.js'

/** Stores a server's values, except where the instance has newer ones. Never fetches. */
export function rehydrate(query: Query, state: DehydratedState): void {
  const store = storeOf(query)
  checkState(state)
  const receiver = receiverOf(store)
  receiver.take(state, receiver.date(state, false))
  remember(store, state, false)
}
