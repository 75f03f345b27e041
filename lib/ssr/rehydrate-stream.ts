import { reviveValue } from '../core/support/codec.js'
import { subscribeAll } from '../core/features/events.js'
import { hearSelectors } from '../core/hooks.js'
import { News } from '../core/news.js'
import type { Query } from '../core/query.js'
import { isExplicit } from '../core/writes/selectors.js'
import { storeOf, type Store } from '../core/cells/store.js'
import { transact } from '../core/cells/transaction.js'
import { guard } from '../core/support/util.js'
import { checkOptions } from '../core/support/validate.js'
import { checkState } from './format.js'
import { receiverOf } from './receiver.js'
import { queueName, type Parcel, type ValueParcel } from './script.js'
import { servedState, stateFor, type Served } from './served.js'
import { ServerLoads } from './wait-for-server.js'

/** The options of `rehydrateStream`. */
export interface RehydrateStreamOptions {
  /** The `id` that `dehydrateStream` was given, if any. */
  readonly id?: string | undefined
}

/** Stores what `dehydrateStream` put in this page, now and as more arrives. Call it before hydrating. */
export function rehydrateStream(query: Query, options?: RehydrateStreamOptions): void {
  const store = storeOf(query)
  checkOptions(options, {})
  const page = globalThis as Record<symbol, (readonly Parcel[])[] | undefined>
  const queue = (page[Symbol.for(queueName(options?.id))] ??= [])
  const receiver = receiverOf(store)
  const served = new Map<string, Served>()
  store.serverState = (key, suspends) => stateFor(served.get(key), suspends)

  // A value that is still on its way predates whatever is done to its key in the meantime.
  const news = new News()
  const loads = globalThis.document?.readyState === 'loading' ? new ServerLoads(store) : undefined
  if (loads) {
    const stopNoting = noteDoubts(store, news)
    document.addEventListener('readystatechange', () => (stopNoting(), loads.end()), { once: true })
  }

  const receive = ([, arrivedAt, flat, late]: ValueParcel): void => {
    const state: unknown = reviveValue(flat)
    checkState(state)
    for (const entry of state.entries) {
      if (served.has(entry.key)) continue
      served.set(entry.key, { state: servedState(entry, state.time), late: !!late })
    }
    // The page was asked for before any `clear`, so its data may be a signed-out user's.
    if (store.epoch > 0) return
    const entries = state.entries.flatMap((entry) => {
      const fate = news.fateOf(entry.key, entry.tags)
      return fate === 'forgotten' ? [] : fate ? { ...entry, invalidated: true } : entry
    })
    receiver.take({ ...state, entries }, receiver.date(state, true, arrivedAt))
  }
  const open = (parcel: Parcel): void =>
    parcel[0] === 'value' ? receive(parcel) : loads?.hear(parcel)
  const openAll = (parcels: readonly Parcel[]): void =>
    transact(store, () => parcels.forEach((parcel) => guard(() => open(parcel))))

  // The queue keeps its parcels, since StrictMode and hot reloading make a second instance.
  queue.forEach(openAll)
  const push = queue.push.bind(queue)
  queue.push = (parcels) => (openAll(parcels), push(parcels))
}

/** Notes each `forget` and `invalidate`, of keys not known yet too, until the result is called. */
function noteDoubts(store: Store, news: News): () => void {
  const stopListening = subscribeAll(store, (key, event) => {
    if (event === 'forgotten' || event === 'invalidated') news.noteKey(key, event)
  })
  const stopHearing = hearSelectors(store, (event, selector) => {
    if (!isExplicit(selector)) news.notePattern(selector, event)
  })
  return () => (stopListening(), stopHearing())
}
