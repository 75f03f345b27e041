// A call joins the `Queue` (queue/), which shows its edits. The `Writer` stores its record, and the
// `Reader` finds those of other tabs and earlier visits (storage/). The `Sender` sends them in order
// (sending/). Each tab tells the others what it has done (tabs/).
import type { ReadonlySignal } from '@preact/signals-core'
import { mutationsOf, type MutationHandle, type OutboxEntry } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { unwatchEnvironment, watchEnvironment } from '../core/support/environment.js'
import { insist } from '../core/support/refuse.js'
import { isString, isStrings } from '../core/support/validate.js'
import { abortError } from './errors.js'
import { followTabs } from './tabs/follow-tabs.js'
import { settingsOf, type OutboxOptions } from './options.js'
import type { Parts } from './parts.js'
import { Queue } from './queue/queue.js'
import { Reader } from './storage/reader.js'
import { RecordStorage } from './storage/record-storage.js'
import { Sender } from './sending/sender.js'
import { TabChannel } from './tabs/tab-channel.js'
import { Tasks } from './storage/tasks.js'
import { rejectCaller } from './queue/write.js'
import { Writer } from './storage/writer.js'

/** A running `createOutbox`. Its promises never reject: failures go to `onError`. */
export interface Outbox {
  /** Resolves when the stored writes are listed and their edits show, or storage has failed. */
  readonly ready: Promise<void>
  /** The writes of all tabs that wait or are being sent, in order. */
  readonly pending: ReadonlySignal<readonly OutboxEntry[]>
  /** The writes that will not be sent unless they are retried. */
  readonly failed: ReadonlySignal<readonly OutboxEntry[]>
  /** Ends a pause or a wait, and queues this failed write again, or else all of them. */
  readonly retry: (id?: string) => Promise<void>
  /** Removes a write, or several, for good. Resolves when the records are gone. */
  readonly discard: (id: string | readonly string[]) => Promise<void>
  /** Takes back the edits and stops sending, as `clear` does. The records stay. */
  readonly stop: () => void
}

/** When the last outbox of each instance will have finished with storage. */
const lastStopped = /* @__PURE__ */ new WeakMap<MutationHandle, Promise<void>>()

/** What stops the last outbox of each instance from hearing of `clear`. */
const lastHearing = /* @__PURE__ */ new WeakMap<MutationHandle, () => void>()

/** Stores the calls of some mutations before they are sent, and sends them in order when it can. */
export function createOutbox(query: Query, options: OutboxOptions): Outbox {
  const core = mutationsOf(query)
  const settings = settingsOf(options, core)
  insist(!core.outbox.peek(), 'query', 'an instance with no outbox: stop() the one that it has')

  const queue = new Queue(query, core, settings)
  const tabs = new TabChannel(query, settings.name)
  const tasks = new Tasks(lastStopped.get(core))
  const parts: Parts = { core, settings, queue, storage: new RecordStorage(settings), tabs, tasks }
  const reader = new Reader(parts)
  const writer = new Writer(parts)
  const sender = new Sender(parts, reader, writer)
  followTabs(parts, reader, writer, sender)

  void reader.scan()
  const ready = tasks.run(() => {
    if (tasks.isStopped) return
    // The tab that stored these may have closed before telling the others.
    const ids = queue.pending
      .all()
      .filter(({ isStoring }) => !isStoring)
      .map(({ id }) => id)
    if (ids.length > 0) tabs.post({ type: 'stored', ids })
    // The owner is signed in, whatever has paused the other tabs.
    tabs.post({ type: 'resumed' })
  })

  const environment = {
    wake(reconnected: boolean): void {
      void reader.scan(true)
      if (reconnected) sender.hurry()
    },
  }
  watchEnvironment(environment)

  const stopRouting = core.route([...settings.definitions.keys()], (definition, args) => {
    try {
      return writer.add(definition, args)
    } catch (error) {
      settings.report(error)
      throw error
    }
  })

  // This outlasts `stop`, which an app may call first: the other tabs must still hear of the sign-out.
  const stopHearing = core.onClear((isOwn) => {
    stopHearing()
    if (isOwn) tabs.post({ type: 'cleared' })
    stop()
    return lastStopped.get(core)
  })
  lastHearing.get(core)?.()
  lastHearing.set(core, stopHearing)

  async function retry(id?: string): Promise<void> {
    if (tasks.isStopped) return
    // Before `ready`, the failed writes are not known yet.
    if (!reader.isComplete) await reader.scan()
    if (tasks.isStopped) return
    const writes = queue.failed.all().filter((write) => id === undefined || write.id === id)
    const unsendable = writes.filter(({ call }) => !call).map((write) => write.id)
    const done = [writer.retry(writes.filter(({ call }) => call)), reader.read(unsendable)]
    tabs.post({ type: 'resumed' })
    sender.resume()
    await Promise.all(done)
  }

  function stop(): void {
    if (tasks.isStopped) return
    tasks.stop()
    stopRouting()
    unwatchEnvironment(environment)
    const writes = [...queue.pending.all(), ...queue.failed.all()]
    // This waits for the records that are on their way, so that a caller hears if one was not stored.
    const stopped = tasks.run(() => {
      const error = abortError('the outbox has stopped. The write is kept until its owner returns')
      for (const write of writes) rejectCaller(write, error)
      tabs.close()
      sender.lock.release()
    })
    lastStopped.set(core, stopped)
    query.batch(() => {
      core.outbox.value = undefined
      queue.drop(writes)
    })
  }

  const outbox: Outbox = {
    ready,
    pending: queue.pending.signal,
    failed: queue.failed.signal,
    retry(id) {
      insist(id === undefined || isString(id), 'id', 'the id of an entry, or nothing for all')
      return retry(id)
    },
    discard(id) {
      const ids = isString(id) ? [id] : id
      insist(isStrings(ids), 'id', 'the id of an entry, or an array of ids')
      return writer.discard([...new Set(ids)])
    },
    stop,
  }
  query.batch(() => {
    core.outbox.value = { ...outbox, owner: settings.owner, isPaused: sender.isPaused }
  })
  return outbox
}
