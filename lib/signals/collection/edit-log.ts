import type { Stamp } from '../../core/features/tab-clock.js'
import type { Fields } from './map-records.js'
import type { Timeline } from './timeline.js'

/** One confirmed change to a record: new fields, or else its removal. */
export interface Edit {
  readonly id: string
  readonly fields: Fields | undefined
  /** Orders it against other edits, the same way in every tab. */
  readonly stamp: Stamp
  /** Its place on this tab's timeline. */
  readonly time: number
}

/** What has been done to one record lately. */
export interface History {
  /** The last edit of each field. */
  readonly fields: Map<string, Edit>
  removedAt: number
  editedAt: number
}

/** Edits are kept for at least this long, to outlast a slow restore or another tab's answer. */
const GENERATION_TIME = 60_000

/**
 * The recent edits, kept so that data which was read before them cannot undo them. There are two
 * generations: from time to time the earlier is dropped, and the recent becomes the earlier.
 */
export class EditLog {
  private readonly timeline: Timeline
  private recent = new Map<string, History>()
  private earlier = new Map<string, History>()
  private recentSince = 0
  private dueAt = 0

  constructor(timeline: Timeline) {
    this.timeline = timeline
  }

  /** The recent edits of a record, if it has any. */
  get(id: string): History | undefined {
    return this.recent.get(id) ?? this.earlier.get(id)
  }

  /** Notes an edit, and returns those of its fields that no later edit has set. */
  add(edit: Edit): Fields {
    const { id, stamp, time, fields } = edit
    const history = this.get(id) ?? { fields: new Map<string, Edit>(), removedAt: 0, editedAt: 0 }
    this.recent.set(id, history)
    history.editedAt = Math.max(history.editedAt, time)
    if (!fields) history.removedAt = Math.max(history.removedAt, time)

    const winners = Object.entries(fields ?? {}).filter(([name]) => {
      const other = history.fields.get(name)?.stamp
      return !other || (stamp.time - other.time || stamp.tab - other.tab) > 0
    })
    for (const [name] of winners) history.fields.set(name, edit)
    return Object.fromEntries(winners)
  }

  /** Drops and returns the old edits, unless a request or mutation from before them is running. */
  prune(): Iterable<[string, History]> {
    if (Date.now() < this.dueAt) return []
    this.dueAt = Date.now() + GENERATION_TIME
    const dropped = this.earlier
    if (dropped.size > 0 && this.timeline.isBusySince(this.recentSince)) return []
    this.earlier = this.recent
    this.recent = new Map()
    this.recentSince = this.timeline.now()
    return [...dropped].filter(([id]) => !this.earlier.has(id))
  }

  /** Drops every edit. */
  clear(): void {
    this.recent.clear()
    this.earlier.clear()
  }
}
