import {
  attach,
  confirmedData,
  identityOf,
  inspect,
  inspectInstance,
  invalidateHere,
  NEVER,
  receive,
  type Data,
} from '../core/extension.js'
import type { Query } from '../core/index.js'
import { share } from '../core/support/structural-sharing.js'
import { ArrivalClock, type Arrival } from './arrival.js'
import type { DehydratedEntry, DehydratedState } from './format.js'

/** A value from a server. `origin` survives when the core copies it, as `invalidate` and collections do. */
interface Received extends Data {
  readonly origin?: { readonly sent: DehydratedEntry; readonly updatedAt: number }
}

/** What a server sent for this value, unless it has been written to since. */
function sentFor({ origin, updatedAt }: Received): DehydratedEntry | undefined {
  return origin?.updatedAt === updatedAt ? origin.sent : undefined
}

/** Whether this value was rehydrated, rather than fetched or written here. */
export function isRehydrated(data: Data | undefined): boolean {
  return !!data && !!sentFor(data)
}

/** Stores the states that reach one instance. */
class Receiver {
  readonly clock: ArrivalClock = new ArrivalClock()
  /** When `clear` was last called. If that was before this receiver was made, the latest it can have been. */
  clearedAt: number

  private readonly query: Query

  constructor(query: Query) {
    const { clears, discardedAt } = inspectInstance(query)
    this.query = query
    this.clearedAt = clears > 0 ? discardedAt! : -Infinity
    attach(query, { cleared: () => (this.clearedAt = Date.now()) })
  }

  /** Stores each value that is newer than the local one. Other tabs are not told. */
  take({ time, entries }: DehydratedState, arrival: Arrival): void {
    this.query.batch(() => {
      for (const sent of entries) takeEntry(this.query, sent, time, arrival)
    })
  }
}

function takeEntry(query: Query, sent: DehydratedEntry, time: number, arrival: Arrival): void {
  const { key } = sent
  const age = Math.max(0, time - sent.updatedAt)
  const earliest = arrival.earliest - age
  const local = confirmedData(query, key)
  if (local && !isOlder(local, sent, earliest)) return
  if (local && arrival.old && !sentFor(local) && local.updatedAt > sent.updatedAt) {
    // Either the local value is the newer one, or our clock is ahead. Only a refetch can tell.
    void invalidateHere(query, key)
    return
  }

  const { discardedAt, settings } = inspectInstance(query)
  // The server's value may be from before a local `invalidate`. One that storage kept from an
  // earlier visit does not count.
  const invalidatedHere = !!local?.invalidated && discardedAt !== undefined
  // Hydrating components refetch only what is invalidated, so expiry alone would leave it on screen.
  const outdated = arrival.old && sent.expiresAt <= arrival.at
  const invalidated = !!sent.invalidated || invalidatedHere || outdated
  const madeAt = arrival.old ? time : arrival.at
  const updatedAt = madeAt - age
  const freshFor = Math.min(sent.expiresAt - time, invalidated ? 0 : Infinity)
  const data: Received = {
    value: local && settings.structuralSharing ? share(local.value, sent.value) : sent.value,
    updatedAt,
    earliest: arrival.old ? updatedAt : earliest,
    expiresAt:
      sent.expiresAt >= NEVER && !invalidated
        ? NEVER
        : Math.max(-NEVER, Math.min(madeAt + freshFor, NEVER)),
    hints: sent.noStore ? { noStore: true } : undefined,
    promise: undefined,
    invalidated,
    origin: { sent, updatedAt },
  }

  // A request that may have begun after the server's goes on, and its answer will replace this.
  const { request } = inspect(query, key)
  const keepRequest = !!request && (arrival.old || request.startedAt >= earliest)
  receive(query, key, { data, tags: sent.tags }, { keepRequest, refetch: outdated })
}

/** Whether the local value predates the server's, which the server cannot have got before `earliest`. */
function isOlder(local: Data, sent: DehydratedEntry, earliest: number): boolean {
  const before = sentFor(local)
  if (!before) return local.updatedAt < earliest
  if (before.updatedAt !== sent.updatedAt) return before.updatedAt < sent.updatedAt
  // The same value again must not renew its expiry, but a server can write twice in a millisecond.
  return !Object.is(share(before.value, sent.value), before.value)
}

const receivers = /* @__PURE__ */ new WeakMap<object, Receiver>()

/** The receiver of an instance. */
export function receiverOf(query: Query): Receiver {
  const instance = identityOf(query)
  let receiver = receivers.get(instance)
  if (!receiver) receivers.set(instance, (receiver = new Receiver(query)))
  return receiver
}
