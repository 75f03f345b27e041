import { lookup } from '../core/features/caches.js'
import type { Entry } from '../core/cells/entry.js'
import { emit } from '../core/features/events.js'
import { share } from '../core/support/structural-sharing.js'
import { NEVER, type Data } from '../core/cells/state.js'
import { entryOf, type Store } from '../core/cells/store.js'
import { transact } from '../core/cells/transaction.js'
import { overwrite, save } from '../core/writes/write.js'
import type { DehydratedEntry, DehydratedState } from './format.js'

/** A state that seems older than this is taken for a sign that the clocks disagree. */
const LONGEST_TRANSIT = 60_000
/** How long a state is assumed to have been on its way when they do. */
const ASSUMED_TRANSIT = 5000

/** A value from a server. Copies keep the mark, as when it is invalidated or its records are merged. */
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

/** A state's place in time, on the local clock. */
export interface Arrival {
  /** When it got here. Its values age from then on. */
  readonly at: number
  /** The earliest that it can have been made. Local data since then counts as newer. */
  readonly earliest: number
}

/** Stores the states that reach one instance. */
export class Receiver {
  /** When `clear` was last called; or if that was before we listened, the latest it can have been. */
  clearedAt: number

  private readonly store: Store
  /** The least that the local clock has seemed to be ahead of the server's. */
  private lead = Infinity

  constructor(store: Store) {
    this.store = store
    this.clearedAt = store.epoch > 0 ? store.doubtedAt! : -Infinity
    store.cleaners.add(() => (this.clearedAt = Date.now()))
  }

  /**
   * Places a state in time. One that is part of the page was made after the page was asked for. Of
   * any other we know only that it was made by now, so the server's clock gets a say, but only to
   * date it earlier:
   *
   *     server   | dehydrate ------------------.
   *     browser             | write             `-> rehydrate: the write must stay
   */
  date({ time }: DehydratedState, inPage: boolean, at: number = Date.now()): Arrival {
    const gap = at - time
    const believable = gap >= 0 && gap <= LONGEST_TRANSIT
    this.lead = Math.min(this.lead, believable ? 0 : gap - ASSUMED_TRANSIT)
    return { at, earliest: inPage ? pageStart() : time + this.lead }
  }

  /** Stores each value that is newer than the local one. Other tabs are not told. */
  take({ time, entries }: DehydratedState, arrival: Arrival): void {
    transact(this.store, () => {
      for (const sent of entries) takeEntry(entryOf(this.store, sent.key), sent, time, arrival)
    })
  }
}

function pageStart(): number {
  return Date.now() - performance.now()
}

function takeEntry(entry: Entry, sent: DehydratedEntry, time: number, arrival: Arrival): void {
  const { store, key } = entry
  const age = Math.max(0, time - sent.updatedAt)
  const earliest = arrival.earliest - age
  const local = lookup(entry)
  if (local && !isOlder(local, sent, earliest)) return

  // The server's value may be from before a local `invalidate`, but not one of an earlier visit.
  const doubted = !!local?.invalidated && store.doubtedAt !== undefined
  const invalidated = !!sent.invalidated || doubted
  const updatedAt = arrival.at - age
  const freshFor = Math.min(sent.expiresAt - time, invalidated ? 0 : Infinity)
  const data: Received = {
    value: local && store.settings.structuralSharing ? share(local.value, sent.value) : sent.value,
    updatedAt,
    earliest,
    expiresAt:
      sent.expiresAt >= NEVER && !invalidated
        ? NEVER
        : Math.max(-NEVER, Math.min(arrival.at + freshFor, NEVER)),
    hints: sent.noStore ? { noStore: true } : undefined,
    promise: undefined,
    invalidated,
    origin: { sent, updatedAt },
  }

  // A request that may have begun after the server's goes on, and its answer will replace this.
  const { request } = entry.state
  if (request && request.startedAt >= earliest) save(entry, data, sent.tags, false)
  else overwrite(entry, data, sent.tags)
  emit(store, key, 'hydrated', data.value)
}

function isOlder(local: Data, sent: DehydratedEntry, earliest: number): boolean {
  const before = sentFor(local)
  if (!before) return local.updatedAt < earliest
  if (before.updatedAt !== sent.updatedAt) return before.updatedAt < sent.updatedAt
  // The same value again must not renew its expiry, but a server can write twice in a millisecond.
  return !Object.is(share(before.value, sent.value), before.value)
}

const receivers = /* @__PURE__ */ new WeakMap<Store, Receiver>()

/** The receiver of an instance. */
export function receiverOf(store: Store): Receiver {
  let receiver = receivers.get(store)
  if (!receiver) receivers.set(store, (receiver = new Receiver(store)))
  return receiver
}
