import { Details } from './details.js'
import { clip, count, relative } from './format.js'
import type { Part } from './inspect.js'
import type { WriteReader } from './write-reader.js'

const ACTIONS = ['Retry', 'Discard'] as const
const FACTS = ['Made', 'Failures', 'Id'] as const

/** The selected write: its argument, its last error, and what the outbox can do with it. */
export class WriteDetails extends Details<(typeof ACTIONS)[number], (typeof FACTS)[number]> {
  constructor() {
    super('Selected write', ACTIONS, FACTS)
  }

  /** Shows a write as it is now. */
  show(id: string | undefined, { writes, outbox, now }: WriteReader): void {
    const write = id === undefined ? undefined : writes.find((each) => each.id === id)
    if (!write) return this.present(undefined, 'This write has ended.')
    const { name, args, status, entry } = write
    const errors: Part[] = entry?.error === undefined ? [] : [['error', entry.error]]
    this.present(
      {
        id: write.id,
        title: clip(name, 2000),
        status,
        facts: {
          Made: entry?.createdAt ? relative(entry.createdAt, now) : '–',
          Failures: entry ? count(entry.failureCount) : '–',
          Id: clip(write.id, 100),
        },
        actions: {
          Retry: entry && (() => outbox?.retry(entry.id)),
          Discard: entry && (() => outbox?.discard(entry.id)),
        },
        roots: [...errors, ['args', args]],
        version: entry,
      },
      '',
    )
  }
}
