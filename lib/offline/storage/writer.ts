import type { AnyMutation } from '../../core/extension.js'
import { cloneable } from '../../core/support/cloning.js'
import { defer } from '../../core/support/util.js'
import { abortError, failureOf } from '../errors.js'
import type { Parts } from '../parts.js'
import { MAX_WRITES } from '../queue/queue.js'
import { argsOf, encodeArgs, type WriteRecord } from './record.js'
import { createWrite, rejectCaller, type Write } from '../queue/write.js'

function outboxIsFull(): Error {
  return new RangeError(
    `cellquery: the outbox is full, with ${MAX_WRITES} writes. Let some be sent, or discard some`,
  )
}

/** Makes the changes that begin in this tab: to the queue, to storage, and by message in other tabs. */
export class Writer {
  private readonly parts: Parts
  /** How many new writes wait for storage. */
  private unstored = 0

  constructor(parts: Parts) {
    this.parts = parts
  }

  /** Shows and stores a new call. Throws if it cannot be queued. */
  add(definition: AnyMutation, args: unknown): Promise<unknown> {
    const { core, queue, tasks } = this.parts
    if (queue.byId.size >= MAX_WRITES) throw outboxIsFull()
    const { name, version = 1 } = definition
    const record: WriteRecord = {
      format: 1,
      order: Infinity,
      createdAt: Date.now(),
      name,
      version,
      args: encodeArgs(name, args),
    }
    // With a copy, the write is the same before and after a reload, whatever becomes of the original.
    const write = createWrite(core, definition, record, argsOf(record))
    const caller = (write.caller = defer())
    write.isStoring = true
    this.unstored++
    // It takes its turn before anyone hears of it, since a listener may make the next call.
    void tasks.run(() => this.store(write))
    queue.add([write])
    return caller.promise
  }

  /** Stores the edits of a write that this tab has sent, removes its record, and resolves its caller. */
  async succeed(write: Write, result: unknown): Promise<void> {
    const { core, queue, storage, tabs, tasks } = this.parts
    const { id, caller } = write
    write.caller = undefined
    write.isSent = true
    queue.noteEnded(id)
    tabs.post({ type: 'sent', id, record: JSON.stringify(write.record), result: cloneable(result) })
    core.calls.succeed(write.call!, result)
    // The record outlives the old value in `persist`, or a crash would bring that back without the edit.
    await core.flush()
    await tasks.run(async () => {
      await storage.remove(id)
      queue.remove(write)
    })
    caller?.resolve(result)
  }

  /** Moves a write that this tab has tried to send to `failed`. */
  fail(write: Write, error: unknown): Promise<void> {
    const { queue, storage, tabs, tasks } = this.parts
    const { id } = write
    return tasks.run(async () => {
      // Writing a record that another tab has removed would bring it back.
      const isGone = (await storage.read(id)) === null
      if (queue.hasEnded(id)) return
      if (!isGone) await this.rewrite(write, failureOf(error))
      tabs.post({ type: 'changed', ids: [id] })
      queue.fail(write, error)
    })
  }

  /** Makes failed writes pending again. */
  retry(writes: readonly Write[]): Promise<void> {
    const { queue, tabs, tasks } = this.parts
    for (const write of writes) write.isStoring = true
    const stored = tasks.run(async () => {
      for (const write of writes) {
        if (!queue.hasEnded(write.id)) await this.rewrite(write, undefined)
        this.release(write)
      }
      if (writes.length > 0) tabs.post({ type: 'changed', ids: writes.map(({ id }) => id) })
    })
    queue.revive(writes)
    return stored
  }

  /** Removes writes for good. */
  discard(ids: readonly string[]): Promise<void> {
    const { storage, tabs, tasks } = this.parts
    const removed = tasks.run(() => Promise.all(ids.map((id) => storage.remove(id))))
    tabs.post({ type: 'discarded', ids: [...ids] })
    this.forget(ids)
    return removed
  }

  /** This tab's part in discarding writes, wherever that began. */
  forget(ids: readonly string[]): void {
    const { core, queue } = this.parts
    const writes = ids.flatMap((id) => queue.byId.get(id) ?? [])
    // The server may have applied an attempt whose answer never came.
    const doubted = writes.filter(
      ({ isFailed, controller, entry }) => !isFailed && (controller || entry.failureCount > 0),
    )
    for (const id of ids) queue.noteEnded(id)
    for (const write of writes) rejectCaller(write, abortError('the write was discarded'))
    queue.drop(writes)
    for (const { call } of doubted) core.invalidateEdited(call!)
  }

  private async store(write: Write): Promise<void> {
    const { queue, settings, storage, tabs, tasks } = this.parts
    const { id } = write
    // A call made before the records were loaded has not been counted against them.
    const isFull = queue.byId.size - this.unstored-- >= MAX_WRITES
    if (queue.hasEnded(id)) return
    if (isFull) {
      const error = outboxIsFull()
      queue.refuse(write, error)
      return settings.report(error)
    }

    write.order = queue.nextOrder()
    write.record = { ...write.record!, order: write.order }
    tabs.post({ type: 'storing', ids: [id] })
    // Its caller has been told that it failed, so a record that lands late must not be sent.
    const undo = (): void => {
      queue.noteEnded(id)
      tabs.post({ type: 'discarded', ids: [id] })
      void tasks.run(() => storage.remove(id))
    }
    const failure = await storage.write(id, write.record, undo)
    if (failure) {
      queue.noteEnded(id)
      return queue.refuse(write, failure.value)
    }
    tabs.post({ type: 'stored', ids: [id] })
    this.release(write)
  }

  private async rewrite(write: Write, failure: WriteRecord['failure']): Promise<void> {
    const record = { ...write.record!, failure }
    const error = await this.parts.storage.write(write.id, record)
    // A refusal that could not be stored still holds in this tab. A retry does not, as the next read shows.
    if (!error || !failure) write.record = record
  }

  private release(write: Write): void {
    write.isStoring = false
    this.parts.queue.onChange(write.scope)
  }
}
