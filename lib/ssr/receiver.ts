import { lookup } from '../core/caches.js'
import type { Entry } from '../core/entry.js'
import { emit } from '../core/events.js'
import { share } from '../core/share.js'
import { NEVER, type Data } from '../core/state.js'
import { entryOf, type Store } from '../core/store.js'
import { transact } from '../core/transact.js'
import { overwrite, save } from '../core/write.js'
import type { DehydratedEntry, DehydratedState } from './format.js'

/** A state that seems older than this is taken for a sign that the clocks disagree. */
const LONGEST_TRANSIT = 60_000
/** How long a state is assumed to have been on its way when they do. */
const ASSUMED_TRANSIT = 5000

/** For each value that came from a server, its `updatedAt` on that server's clock. */
const serverTimes = /* @__PURE__ */ new WeakMap<Data, number>()

/** Whether this value was rehydrated, rather than fetched or written here. */
export function isRehydrated(data: Data | undefined): boolean {
  return !!data && serverTimes.has(data)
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
  /** When `clear` was last called, if that was since we began to listen. */
  clearedAt = -Infinity

  private readonly store: Store
  /** The least that the local clock has seemed to be ahead of the server's. */
  private lead = Infinity

  constructor(store: Store) {
    this.store = store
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

  // We cannot tell whether the server's value is from before a local `invalidate`.
  const invalidated = !!(sent.invalidated || local?.invalidated)
  const freshFor = Math.min(sent.expiresAt - time, invalidated ? 0 : Infinity)
  const data: Data = {
    value: local && store.settings.structuralSharing ? share(local.value, sent.value) : sent.value,
    updatedAt: arrival.at - age,
    earliest,
    expiresAt:
      sent.expiresAt >= NEVER && !invalidated
        ? NEVER
        : Math.max(-NEVER, Math.min(arrival.at + freshFor, NEVER)),
    hints: sent.noStore ? { noStore: true } : undefined,
    promise: undefined,
    invalidated,
  }

  // A request that may have begun after the server's goes on, and its answer will replace this.
  const { request } = entry.state
  if (request && request.startedAt >= earliest) save(entry, data, sent.tags, false)
  else overwrite(entry, data, sent.tags)
  const stored = entry.state.data ?? data
  serverTimes.set(stored, sent.updatedAt)
  emit(store, key, 'hydrated', stored.value)
}

function isOlder(local: Data, sent: DehydratedEntry, earliest: number): boolean {
  const serverTime = serverTimes.get(local)
  if (serverTime === undefined) return local.updatedAt < earliest
  if (serverTime !== sent.updatedAt) return serverTime < sent.updatedAt
  // The same value again must not renew its expiry, but a server can write twice in a millisecond.
  return !Object.is(share(local.value, sent.value), local.value)
}

const receivers = /* @__PURE__ */ new WeakMap<Store, Receiver>()

/** The receiver of an instance. */
export function receiverOf(store: Store): Receiver {
  let receiver = receivers.get(store)
  if (!receiver) receivers.set(store, (receiver = new Receiver(store)))
  return receiver
}
