import type { Snapshot } from '../core/extension.js'
import type { Pattern } from '../core/support/change-log.js'

/** What is known of a record without reading it. */
interface Summary {
  readonly updatedAt: number
  readonly tags: readonly string[] | undefined
  /** The cache had no room for its value, so the next request for the key reads the record. */
  evicted: boolean
}

/** The records that this tab has read or written, so that selectors reach them after an eviction. */
export class RecordIndex {
  readonly records = new Map<string, Summary>()
  private readonly tagged = new Map<string, Set<string>>()

  /** Notes a record. */
  set(key: string, { data, tags }: Snapshot, evicted = false): void {
    this.untag(key)
    this.records.set(key, { updatedAt: data.updatedAt, tags, evicted })
    for (const tag of tags ?? []) {
      this.tagged.set(tag, (this.tagged.get(tag) ?? new Set<string>()).add(key))
    }
  }

  /** Notes that a record is gone. */
  delete(key: string): void {
    this.untag(key)
    this.records.delete(key)
  }

  /** The keys of the records that a pattern matches. */
  select({ tags, matches }: Pattern): string[] {
    if (tags) return tags.flatMap((tag) => [...(this.tagged.get(tag) ?? [])])
    return [...this.records.keys()].filter((key) => matches(key))
  }

  private untag(key: string): void {
    for (const tag of this.records.get(key)?.tags ?? []) {
      const keys = this.tagged.get(tag)
      if (keys?.delete(key) && keys.size === 0) this.tagged.delete(tag)
    }
  }
}
