import { effect } from '@preact/signals-core'
import {
  inspectCalls,
  mutationsOf,
  type MutationCall,
  type OutboxEntry,
  type OutboxState,
} from '../core/extension.js'
import type { Query } from '../core/index.js'

/** A call of a mutation that has not ended, or one that has failed and is kept in the outbox. */
export interface Write {
  /** Its idempotency key. */
  readonly id: string
  readonly name: string
  readonly args: unknown
  /** `pending` is a call that does not go through the outbox. */
  readonly status: 'pending' | 'waiting' | 'retrying' | 'paused' | 'failed'
  readonly entry?: OutboxEntry
}

/** Reads the pending calls of an instance's mutations, and its outbox. */
export class WriteReader {
  /** The failed ones, then the outbox's queue, then the other calls. Each part is oldest first. */
  writes: Write[] = []
  outbox: OutboxState | undefined
  now = 0
  private readonly query: Query
  private stopWatching: (() => void) | undefined

  constructor(query: Query) {
    this.query = query
  }

  /** Reads the time and the writes again. */
  update(): void {
    const outbox = (this.outbox = mutationsOf(this.query).outbox.peek())
    const queue = outbox?.pending.peek() ?? []
    const isPaused = outbox?.isPaused.peek()
    const queued = new Set(queue.map(({ id }) => id))
    const calls = [...inspectCalls(this.query).pending]
    this.now = Date.now()
    this.writes = [
      ...(outbox?.failed.peek() ?? []).map((entry) => fromEntry(entry, 'failed')),
      ...queue.map((entry) =>
        fromEntry(entry, isPaused ? 'paused' : entry.failureCount > 0 ? 'retrying' : 'waiting'),
      ),
      ...calls.filter(({ idempotencyKey }) => !queued.has(idempotencyKey)).map(fromCall),
    ]
  }

  /**
   * Calls `onChange` for the next change alone. A watched queue is copied on each change, which would
   * slow the draining of a long one.
   */
  watchOnce(onChange: () => void): void {
    this.unwatch()
    const { query } = this
    let hasRun = false
    this.stopWatching = effect(() => {
      // A run that reads no signal is the last.
      if (hasRun) return onChange()
      hasRun = true
      const outbox = mutationsOf(query).outbox.value
      const signals = [
        inspectCalls(query).version,
        outbox?.pending,
        outbox?.failed,
        outbox?.isPaused,
      ]
      // Reading a signal is what subscribes to it.
      signals.forEach((signal) => signal?.value)
    })
  }

  /** Ends the wait of `watchOnce`. */
  unwatch(): void {
    this.stopWatching?.()
  }
}

function fromEntry(entry: OutboxEntry, status: Write['status']): Write {
  return { id: entry.id, name: entry.name || '(unreadable)', args: entry.args, status, entry }
}

function fromCall({ idempotencyKey, definition, args }: MutationCall): Write {
  return { id: idempotencyKey, name: definition.name || '(unnamed)', args, status: 'pending' }
}
