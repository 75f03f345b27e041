import type { Box, MutationCall, MutationHandle } from '../../core/extension.js'
import type { Query } from '../../core/index.js'
import { abortWith } from '../../core/support/abort.js'
import { guard, noop } from '../../core/support/util.js'
import type { Settings } from '../options.js'
import { WriteList } from './write-list.js'
import { rejectCaller, type Write } from './write.js'

/** The most writes that an owner can have, pending and failed together. */
export const MAX_WRITES = 20_000

/** A hundred years, in milliseconds. */
const FAR_AHEAD = 100 * 365 * 86_400_000

/** The writes that this tab knows of, with their optimistic edits and their callers. It does no I/O. */
export class Queue {
  readonly byId: Map<string, Write> = new Map()
  readonly pending: WriteList = new WriteList()
  readonly failed: WriteList = new WriteList()
  /** Whether the stored writes have been read at least once. */
  isLoaded = false
  /** Hears that a scope may have a write to send. */
  onChange: (scope: string | undefined) => void = noop
  /** The pending writes of each scope. Those with no scope make one more. */
  private readonly scopes = new Map<string | undefined, WriteList>()
  /** The latest writes to be sent or discarded, whose records may still be found. */
  private readonly ended = new Set<string>()
  private lastOrder = 0
  private readonly query: Query
  private readonly core: MutationHandle
  private readonly report: Settings['report']

  constructor(query: Query, core: MutationHandle, { report }: Settings) {
    this.query = query
    this.core = core
    this.report = report
  }

  has(write: Write): boolean {
    return this.byId.get(write.id) === write
  }

  hasEnded(id: string): boolean {
    return this.ended.has(id)
  }

  noteEnded(id: string): void {
    if (this.ended.add(id).size <= 2 * MAX_WRITES) return
    for (const old of [...this.ended].slice(0, MAX_WRITES)) this.ended.delete(old)
  }

  /**
   * The `order` for a new write: after all that are known, even if the clock has been set back.
   * If the stored ones could not be read, it skips far ahead of any time that they may have.
   */
  nextOrder(): number {
    const time = Date.now() + (this.isLoaded ? 0 : FAR_AHEAD)
    return (this.lastOrder = Math.max(time * 1000, this.lastOrder + 1))
  }

  /** The pending write whose turn it is. */
  firstIn(scope: string | undefined): Write | undefined {
    return this.scopes.get(scope)?.first
  }

  /** Adds writes, and shows the edits of the pending ones, in one change. */
  add(writes: readonly Write[]): void {
    if (writes.length === 0) return
    const pending = writes.filter(({ isFailed }) => !isFailed)
    for (const write of writes) {
      this.byId.set(write.id, write)
      if (write.order < Infinity) this.lastOrder = Math.max(this.lastOrder, write.order)
    }
    this.query.batch(() => {
      this.failed.add(writes.filter(({ isFailed }) => isFailed))
      const tail = this.pending.add(pending)
      const added = new Set(pending)
      for (const write of tail.filter((one) => added.has(one))) {
        if (!this.scopes.has(write.scope)) this.scopes.set(write.scope, new WriteList())
        this.scopes.get(write.scope)!.add([write])
        this.onChange(write.scope)
      }
      // Edits apply in the order of sending, so those of later writes come off and go back on top.
      const shown = tail.filter(({ isSent }) => !isSent)
      this.core.calls.drop(callsOf(shown.filter((write) => !added.has(write))))
      this.core.calls.begin(callsOf(shown))
    })
  }

  /** Notes a failed attempt of a write that stays pending. */
  noteFailure(write: Write, error: unknown): void {
    write.entry = { ...write.entry, error, failureCount: write.entry.failureCount + 1 }
    if (this.has(write) && !write.isFailed) this.query.batch(() => this.pending.update(write))
  }

  /** Ends a write that another tab has sent, with its result if that is known. */
  succeedElsewhere(write: Write, result: Box | undefined): void {
    const { call, caller } = write
    this.query.batch(() => {
      const isShown = this.has(write) && !write.isFailed
      this.remove(write)
      if (call && !isShown) this.core.calls.begin([call])
      if (call) this.core.succeedElsewhere(call, result)
    })
    caller?.resolve(result?.value)
  }

  /** Takes back a pending write's edits, rejects its caller, and moves it to `failed`. */
  fail(write: Write, error: unknown): void {
    if (!this.has(write) || write.isFailed) return
    this.query.batch(() => {
      this.refuse(write, error)
      write.isFailed = true
      write.entry = { ...write.entry, error }
      this.add([write])
    })
    this.report(error, write.entry)
  }

  /** Takes back a write's edits, rejects its caller, and forgets it. */
  refuse(write: Write, error: unknown): void {
    rejectCaller(write, error)
    this.query.batch(() => {
      this.remove(write)
      this.core.calls.fail(write.call!, error)
    })
  }

  /** Moves failed writes back to their places among the pending. */
  revive(writes: readonly Write[]): void {
    this.query.batch(() => {
      for (const write of writes) {
        this.remove(write)
        const { definition, args } = write.call!
        guard(() => (write.call = this.core.calls.create(definition, args, write.id)))
        write.isFailed = false
        write.entry = { ...write.entry, error: undefined }
      }
      this.add(writes)
    })
  }

  /** Takes back the edits of writes and forgets them, in one change. Their callers go on waiting. */
  drop(writes: readonly Write[]): void {
    this.query.batch(() => {
      for (const write of writes) this.remove(write)
      this.core.calls.drop(callsOf(writes))
    })
  }

  /** Takes a write off the lists, and ends its attempt or its wait. Its edits are left alone. */
  remove(write: Write): void {
    if (!this.has(write)) return
    this.byId.delete(write.id)
    this.query.batch(() => {
      if (write.isFailed) return this.failed.remove(write)
      this.pending.remove(write)
      const scope = this.scopes.get(write.scope)!
      scope.remove(write)
      if (!scope.first) this.scopes.delete(write.scope)
      clearTimeout(write.timer)
      write.timer = undefined
      if (write.controller) abortWith(write.controller)
      this.onChange(write.scope)
    })
  }
}

function callsOf(writes: readonly Write[]): MutationCall[] {
  return writes.flatMap(({ call }) => call ?? [])
}
