import type { Store } from '../core/cells/store.js'
import { transact } from '../core/cells/transaction.js'
import { guard, noop } from '../core/support/util.js'
import type { Arrival } from './arrival.js'
import { checkState, type DehydratedState } from './format.js'
import { recordLocalChanges } from './local-changes.js'
import { receiverOf } from './receiver.js'
import { ServerLoads } from './server-loads.js'

/** One for each instance, so that a newer state's answer frees a request that waits for an older one. */
const loadsByStore = /* @__PURE__ */ new WeakMap<Store, ServerLoads>()

function loadsOf(store: Store): ServerLoads {
  let loads = loadsByStore.get(store)
  // The server may have begun before the `invalidate`, so such a key fetches for itself.
  loads ??= new ServerLoads(store, (entry) => !entry.state.data?.invalidated)
  loadsByStore.set(store, loads)
  return loads
}

/** Stores the answers to a state's pending requests as they come. Until then, requests here wait for them. */
export function receivePending(
  store: Store,
  { pending }: DehydratedState,
  date: (answer: DehydratedState) => Arrival,
): void {
  if (!pending?.length) return
  const { epoch } = store
  const loads = loadsOf(store)
  const changes = recordLocalChanges(store)
  let left = pending.length

  for (const { keyHash, promise } of pending) {
    const settle = (storeAnswer: () => void): void => {
      if (--left === 0) changes.stop()
      // After `clear`, the answer may be a signed-out user's.
      if (store.epoch !== epoch) return
      transact(store, () => {
        guard(storeAnswer)
        loads.end(keyHash)
      })
    }
    loads.begin(keyHash)
    // React's own promises call back at once if they have settled, which saves a suspended render.
    promise.then(
      (answer) =>
        settle(() => {
          checkState(answer)
          receiverOf(store).take(changes.applyTo(answer), date(answer))
        }),
      () => settle(noop),
    )
  }
}
