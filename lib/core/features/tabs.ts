import { emit } from '../cells/emit.js'
import { addHooks } from '../cells/hooks.js'
import { createData, markAsEdit, save } from '../cells/save.js'
import { entryOf, findEntry, type Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { cloneable } from '../support/cloning.js'
import { share } from '../support/structural-sharing.js'
import { guard, noop } from '../support/util.js'
import { isAmount, isString, isStrings } from '../support/validate.js'
import { expire } from '../writes/invalidate.js'
import { clearLocally, forgetLocally } from '../writes/remove.js'
import { overwrite } from '../writes/write.js'
import type { QueryEvent, Unsubscriber } from './events.js'
import {
  clockTime,
  lastStamp,
  recordClear,
  recordStamp,
  tabClockOf,
  type Stamp,
  type TabClock,
} from './tab-clock.js'

/** A message between tabs. */
export interface BroadcastPayload {
  /** `<event>:<key>` */
  readonly event: string
  readonly detail?: unknown
}

/** Our part of a message. Its names are a stored format: see docs/reference/formats.md. */
interface Envelope extends Stamp {
  readonly version: number
  readonly cleared: number
  readonly since: number
  /** An event from `emit`, which changes no cache. */
  readonly byHand?: boolean | undefined
  readonly expiresAt?: number | undefined
  readonly tags?: readonly string[] | undefined
  readonly noStore?: boolean | undefined
}

const VERSION = 1
const SENT = /^(resolved|mutated|hydrated|forgotten|invalidated|cleared):(.*)$/s

/**
 * Tells other tabs of a change just made. An answer is stamped with the time that its request
 * began, and loses a tie, so that it never replaces a write that another tab made meanwhile:
 *
 *     tab A   request |------------| answer, stamped here at the left end
 *     tab B                 | write, which both tabs end up with
 */
export function post(
  store: Store,
  key: string,
  event: QueryEvent | 'cleared',
  detail?: unknown,
  startedAt?: number,
  byHand?: boolean,
): void {
  const channel = store.settings.broadcast
  if (!channel || !SENT.test(`${event}:`)) return
  const clock = tabClockOf(store)
  const entry = store.entries.get(key)
  const data = entry?.state.data
  const last = lastStamp(clock, key)
  // An answer that was invalidated on its way must not outrank that invalidation.
  const invalidated = event === 'resolved' && data?.invalidated ? 0 : last.invalidated
  const time =
    Math.max(clockTime(startedAt), last.time, invalidated, clock.cleared) +
    (event === 'resolved' ? 1 : 2)
  if (event === 'cleared') recordClear(clock, time)
  const envelope: Envelope = {
    version: VERSION,
    time,
    tab: clock.tab,
    cleared: clock.cleared,
    since: clock.listeners.size > 0 ? clock.since : time,
    byHand,
    expiresAt: data?.expiresAt,
    tags: entry?.tags,
    noStore: data?.hints?.noStore,
  }
  if (!byHand) recordStamp(clock, key, envelope, event)

  // Where cloning would spoil the value, a `forget` does without it, and a write has the other tabs
  // fetch their own. An answer is not sent at all, or the tabs would make each other refetch for ever.
  const copy = cloneable(detail)
  if (!copy && event !== 'forgotten') {
    if (byHand || event === 'resolved') return
    event = 'invalidated'
  }
  try {
    channel.postMessage({ event: `${event}:${key}`, detail: copy?.value, cellquery: envelope })
  } catch {
    // The channel is closed.
  }
}

/** Has every change that this instance makes posted on its channel, from now on. */
export function connectTabs(store: Store): void {
  addHooks(store, { changed: post })
}

/** The `subscribeBroadcast` method. */
export function subscribeBroadcast(store: Store): Unsubscriber {
  const channel = store.settings.broadcast
  if (!channel) return noop
  const clock = tabClockOf(store)
  if (clock.listeners.size === 0) clock.since = clockTime()
  const listener = (message: MessageEvent): void => {
    if (clock.handled.has(message)) return
    clock.handled.add(message)
    guard(() => transact(store, () => receive(store, clock, message.data)))
  }
  clock.listeners.add(listener)
  channel.addEventListener('message', listener)
  return () => {
    clock.listeners.delete(listener)
    channel.removeEventListener('message', listener)
  }
}

/** Whether a message is well formed and from after the last `clear`, which it may bring news of. */
function admit(store: Store, clock: TabClock, event: string, envelope: Envelope | null): boolean {
  if (envelope?.version !== VERSION) return false
  const { time, tab, cleared, since, expiresAt = 0, tags = [] } = envelope
  const numbers = [time, tab, cleared, since]
  if (!numbers.every(isAmount) || ![...numbers, expiresAt].every(Number.isFinite)) return false
  if (!isStrings(tags)) return false

  if (cleared > clock.cleared) {
    // A tab that began to listen after a clear has nothing to drop. Being told to is proof that
    // it was listening, even if the clock has been set back.
    if (cleared > clock.since || event === 'cleared') {
      recordClear(clock, cleared)
      void clearLocally(store)
    }
    clock.cleared = cleared
  }
  return Math.max(cleared, since) >= clock.cleared
}

function receive(store: Store, clock: TabClock, message: unknown): void {
  const {
    event: name,
    detail,
    cellquery: envelope,
  } = Object(message) as BroadcastPayload & { cellquery?: Envelope }
  const match = isString(name) && SENT.exec(name)
  if (!match || (envelope !== undefined && !admit(store, clock, match[1]!, envelope))) return
  const event = match[1] as QueryEvent | 'cleared'
  const key = match[2]!

  if (event === 'cleared') return
  if (envelope?.byHand) return emit(store, key, event, detail)
  const old = store.entries.get(key)?.state.data
  const fetched = event === 'resolved'
  // Older releases and other senders post what cloning has spoiled, such as our objects less their
  // methods. An answer that is not taken must not outrank a write that is still on its way.
  const keepsOwn = old && event !== 'invalidated' && !cloneable(old.value)
  if (keepsOwn && fetched) return
  if (envelope && !recordStamp(clock, key, envelope, event)) return
  if (event === 'forgotten') {
    emit(store, key, event, detail)
    const known = findEntry(store, key)
    return known && forgetLocally(known)
  }
  if (event === 'invalidated' || keepsOwn) return void expire(store, key)

  const entry = entryOf(store, key)
  const { request } = entry
  const { structuralSharing, expiration } = store.settings
  const value = fetched && structuralSharing && old ? share(old.value, detail) : detail
  const hints = { noStore: envelope?.noStore, memo: old?.hints?.memo }
  const freshFor = fetched && !envelope ? expiration(value) : 0
  // A value that crossed a later invalidation is expired, and the refetch goes on.
  const invalidated = !!envelope && envelope.time <= lastStamp(clock, key).invalidated
  const data = createData(value, freshFor, hints, invalidated ? undefined : envelope?.expiresAt)
  if (event === 'mutated') markAsEdit(data, old)
  emit(store, key, event, value)
  // So does a request of ours that began after the one that this answers.
  const isOlder = fetched && request && (!envelope || clockTime(request.startedAt) > envelope.time)
  if (invalidated || isOlder) save(entry, { ...data, invalidated }, envelope?.tags, false)
  else overwrite(entry, data, envelope?.tags)
}
