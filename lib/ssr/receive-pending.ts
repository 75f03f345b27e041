import { identityOf, inspectInstance } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { guard, noop } from '../core/support/util.js'
import type { Arrival } from './arrival.js'
import { checkState, type DehydratedState } from './format.js'
import { recordLocalChanges } from './local-changes.js'
import { receiverOf } from './receiver.js'
import { ServerLoads } from './server-loads.js'

/** One for each instance, so that a newer state's answer frees a request that waits for an older one. */
const loadsByInstance = /* @__PURE__ */ new WeakMap<object, ServerLoads>()

function loadsOf(query: Query): ServerLoads {
  let loads = loadsByInstance.get(identityOf(query))
  // The server may have begun before the `invalidate`, so such a key fetches for itself.
  loads ??= new ServerLoads(query, (cached) => !cached?.invalidated)
  loadsByInstance.set(identityOf(query), loads)
  return loads
}

/** Stores the answers to a state's pending requests as they come. Until then, requests here wait for them. */
export function receivePending(
  query: Query,
  { pending }: DehydratedState,
  date: (answer: DehydratedState) => Arrival,
): void {
  if (!pending?.length) return
  const { clears } = inspectInstance(query)
  const loads = loadsOf(query)
  const changes = recordLocalChanges(query)
  let left = pending.length

  for (const { keyHash, promise } of pending) {
    const settle = (storeAnswer: () => void): void => {
      if (--left === 0) changes.stop()
      // After `clear`, the answer may be a signed-out user's.
      if (inspectInstance(query).clears !== clears) return
      query.batch(() => {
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
          receiverOf(query).take(changes.applyTo(answer), date(answer))
        }),
      () => settle(noop),
    )
  }
}
