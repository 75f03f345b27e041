import { signal, type Signal } from '@preact/signals-core'
import { abortable } from '../../core/support/abort.js'
import { isOffline } from '../../core/support/environment.js'
import { noop, soon } from '../../core/support/util.js'
import { failureOf } from '../errors.js'
import type { Parts } from '../parts.js'
import { LAG, type Reader } from '../storage/reader.js'
import { SendLock } from './send-lock.js'
import { verdictOn } from './verdict.js'
import type { Write } from '../queue/write.js'
import type { Writer } from '../storage/writer.js'

/** How many scopes may have a request under way together. */
const MAX_REQUESTS = 16

/** Sends the first write of each scope. It holds the lock only while there is something to send. */
export class Sender {
  readonly isPaused: Signal<boolean> = signal(false)
  readonly lock: SendLock
  private readonly parts: Parts
  private readonly reader: Reader
  private readonly writer: Writer
  /** The scopes whose first write may be ready, and those that have an attempt under way. */
  private readonly due = new Set<string | undefined>()
  private readonly busy = new Set<string | undefined>()
  private isAwake = false
  /** How many waits for another tab to take the lock are running. */
  private givingWay = 0
  private resumptions = 0
  /** The writes that have met a 401 since the last `resume`. `undefined` stands for a sign-out. */
  private readonly pausedBy = new Set<string | undefined>()

  constructor(parts: Parts, reader: Reader, writer: Writer) {
    this.parts = parts
    this.reader = reader
    this.writer = writer
    this.lock = new SendLock(parts.settings.name)
    reader.onScan = () => this.wake()
    parts.queue.onChange = (scope) => this.wake([scope])
  }

  /** Stops sending until `resume`. The attempts under way go on. */
  pause(id?: string): void {
    this.pausedBy.add(id)
    this.wake()
    this.isPaused.value = true
  }

  /** Ends a pause, and every wait between attempts. */
  resume(): void {
    this.pausedBy.clear()
    this.hurry()
    this.isPaused.value = false
  }

  /** A write that met a 401 may get through in another attempt, which shows that the session works. */
  noteSent(id: string): void {
    if (this.pausedBy.delete(id) && this.pausedBy.size === 0) this.resume()
  }

  /** Ends every wait between attempts. */
  hurry(): void {
    const { pending, failed } = this.parts.queue
    this.resumptions++
    for (const write of pending.all()) {
      clearTimeout(write.timer)
      write.timer = undefined
    }
    if (failed.all().some(({ isAnnounced }) => isAnnounced)) this.giveWay()
    this.wake(pending.all().map(({ scope }) => scope))
  }

  /** Holds a write back for a while. */
  delay(write: Write, delay: number): void {
    clearTimeout(write.timer)
    write.timer = setTimeout(() => {
      write.timer = undefined
      this.wake([write.scope])
    }, delay)
  }

  /**
   * Leaves the lock to other tabs for a moment. One of them runs a release of the app that can send a
   * write that this tab cannot, and this tab would let the later ones overtake it.
   */
  giveWay(): void {
    this.givingWay++
    this.wake()
    this.parts.tasks.later(LAG, () => {
      this.givingWay--
      this.wake()
    })
  }

  private wake(scopes: readonly (string | undefined)[] = []): void {
    for (const scope of scopes) this.due.add(scope)
    if (this.isAwake) return
    this.isAwake = true
    soon(() => {
      this.isAwake = false
      this.sendWhatIsDue()
    })
  }

  private maySend(): boolean {
    const { queue, tasks } = this.parts
    const isHeldUp = tasks.isStopped || this.isPaused.peek() || this.givingWay > 0 || isOffline()
    return !isHeldUp && this.reader.isComplete && queue.pending.first !== undefined
  }

  private sendWhatIsDue(): void {
    const { core, queue, tasks } = this.parts
    if (tasks.isStopped) return
    if (!this.maySend()) {
      if (this.busy.size === 0) this.lock.release()
      return
    }
    if (!this.lock.isHeld) {
      // The last holder may have closed without a word. And a write that succeeded before `persist`
      // had restored its keys would leave no edit on them.
      const prepare = (): Promise<unknown> => Promise.all([this.reader.scan(), core.flush()])
      return this.lock.request(prepare, () => this.wake())
    }
    for (const scope of this.due) {
      if (this.busy.size >= MAX_REQUESTS) break
      this.due.delete(scope)
      const write = queue.firstIn(scope)
      if (!write || this.busy.has(scope) || !this.isReady(write)) continue
      this.busy.add(scope)
      void this.attempt(write).finally(() => {
        this.busy.delete(scope)
        this.wake([scope])
      })
    }
  }

  private isReady(write: Write): boolean {
    const isFirst = this.parts.queue.firstIn(write.scope) === write
    return isFirst && !write.isStoring && !write.isMissing && write.timer === undefined
  }

  private async attempt(write: Write): Promise<void> {
    const { core, queue, storage, tasks } = this.parts
    // Another tab may have sent, failed or discarded it since this one last heard.
    await this.reader.read([write.id])
    if (!this.maySend() || !this.isReady(write)) return

    const { resumptions } = this
    const controller = (write.controller = new AbortController())
    const sending = core.send(write.call!, controller)
    const outcome = await abortable(sending, controller.signal).then(
      (result) => ({ result }),
      (error: unknown) => ({ error }),
    )
    write.controller = undefined

    if (controller.signal.aborted || !queue.has(write)) {
      // A `send` that ignores its signal may succeed all the same, and need not be repeated.
      sending.then(() => tasks.run(() => storage.remove(write.id)), noop)
    } else if ('result' in outcome) {
      await this.writer.succeed(write, outcome.result)
      this.noteSent(write.id)
    } else await this.handleFailure(write, outcome.error, resumptions !== this.resumptions)
  }

  /** `isOutdated`: the connection or the session has come back since the attempt began. */
  private async handleFailure(write: Write, error: unknown, isOutdated: boolean): Promise<void> {
    const { queue, settings, tabs } = this.parts
    const verdict = verdictOn(write.call!.definition, write.entry.failureCount + 1, error)
    // A 401 for the old session is just tried again, and one of several scopes' 401s is enough.
    const pauses = verdict === 'pause' && !isOutdated && !this.isPaused.peek()
    if (!queue.has(write)) return
    if (typeof verdict === 'number' && !isOutdated) this.delay(write, verdict)
    if (pauses) {
      tabs.post({ type: 'unauthorized', id: write.id, failure: failureOf(error) })
      this.pause(write.id)
    }
    queue.noteFailure(write, error)
    if (pauses) settings.report(error, write.entry)
    if (verdict === 'fail') await this.writer.fail(write, error)
  }
}
