import { attach, checkQuery, inspectInstance } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { reviveValue } from '../core/support/codec.js'
import { guard } from '../core/support/util.js'
import { checkOptions } from '../core/support/validate.js'
import { WORST_CLOCK_ERROR } from './arrival.js'
import { checkState } from './format.js'
import { htmlState, stateFor, type HtmlValue } from './html-state.js'
import { recordLocalChanges } from './local-changes.js'
import { receiverOf } from './receiver.js'
import { ServerLoads } from './server-loads.js'
import { queueName, type Parcel, type ValueParcel } from './stream-format.js'

/** The options of `rehydrateStream`. */
export interface RehydrateStreamOptions {
  /** The `id` that `dehydrateStream` was given, if any. */
  readonly id?: string | undefined
}

/** Stores what `dehydrateStream` put in this page, now and as more arrives. Call it before hydrating. */
export function rehydrateStream(query: Query, options?: RehydrateStreamOptions): void {
  checkQuery(query)
  checkOptions(options, {})
  // An app that streams for itself renders for each request, so a gap is likelier a wrong clock.
  receiverOf(query).clock.oldAfter = WORST_CLOCK_ERROR
  receiveStream(query, queueName(options?.id))
}

/** Reads the page's queue of that name. */
export function receiveStream(query: Query, name: string): void {
  const page = globalThis as Record<symbol, (readonly Parcel[])[] | undefined>
  const queue = (page[Symbol.for(name)] ??= [])
  const receiver = receiverOf(query)
  const inHtml = new Map<string, HtmlValue>()
  attach(query, { serverState: (key, suspends) => stateFor(inHtml.get(key), suspends) })
  const wasCleared = (): boolean => inspectInstance(query).clears > 0

  const isArriving = globalThis.document?.readyState === 'loading'
  const changes = isArriving ? recordLocalChanges(query) : undefined
  // React renders a boundary in the browser if its parent updates before the boundary's HTML has
  // arrived. Without this, the browser would then fetch what the server is still loading.
  const loads = isArriving
    ? new ServerLoads(query, (cached) => !cached && !wasCleared())
    : undefined
  if (isArriving) {
    const finish = (): void => {
      changes?.stop()
      loads?.endAll()
    }
    document.addEventListener('readystatechange', finish, { once: true })
  }

  const receiveValues = ([, arrivedAt, flat, late]: ValueParcel): void => {
    const state = reviveValue(flat)
    checkState(state)
    for (const entry of state.entries) {
      if (inHtml.has(entry.key)) continue
      inHtml.set(entry.key, { state: htmlState(entry, state.time), late: !!late })
    }
    // The page was asked for before any `clear`, so its data may be a signed-out user's.
    if (wasCleared()) return
    const arrival = receiver.clock.date(state, { inPage: true }, arrivedAt)
    receiver.take(changes?.applyTo(state) ?? state, arrival)
  }
  const receive = (parcel: Parcel): void => {
    if (parcel[0] === 'value') receiveValues(parcel)
    else if (parcel[0] === 'ended') loads?.end(parcel[1])
    else loads?.begin(parcel[1])
  }
  const receiveAll = (parcels: readonly Parcel[]): void =>
    query.batch(() => parcels.forEach((parcel) => guard(receive, parcel)))

  // The queue keeps its parcels, since StrictMode and hot reloading make a second instance.
  queue.forEach(receiveAll)
  const push = queue.push.bind(queue)
  queue.push = (parcels) => (receiveAll(parcels), push(parcels))
}
