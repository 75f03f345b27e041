import { isExplicit, type Selector } from '../core/select.js'
import { isFunction } from '../core/util.js'
import type { Snapshot } from './record.js'

/** What is known of a record without reading it. */
interface Card {
  readonly updatedAt: number
  readonly tags: readonly string[] | undefined
  /** The cache had no room for its value, so the next request for the key reads the record. */
  evicted: boolean
}

/** A selector that has to be tried on each key. */
export type Pattern = Exclude<Selector, string | readonly string[]> | undefined

/** Tells patterns from selectors that spell their keys out. */
export function isPattern(selector: Selector | undefined): selector is Pattern {
  return !isExplicit(selector)
}

/** Whether a pattern takes in a key with these tags. */
export function matches(pattern: Pattern, key: string, tags: readonly string[] = []): boolean {
  if (pattern === undefined) return true
  if (isFunction(pattern)) return pattern(key)
  if (pattern instanceof RegExp) return key.search(pattern) >= 0
  const { tags: wanted, prefix } = pattern as { tags?: readonly string[]; prefix: string }
  return wanted ? wanted.some((tag) => tags.includes(tag)) : key.startsWith(prefix)
}

/** The records that this tab has read or written, so that selectors reach them after an eviction. */
export class Catalog {
  readonly cards = new Map<string, Card>()
  private readonly tagged = new Map<string, Set<string>>()

  /** Notes a record. */
  set(key: string, { data, tags }: Snapshot, evicted = false): void {
    this.untag(key)
    this.cards.set(key, { updatedAt: data.updatedAt, tags, evicted })
    for (const tag of tags ?? []) {
      this.tagged.set(tag, (this.tagged.get(tag) ?? new Set<string>()).add(key))
    }
  }

  /** Notes that a record is gone. */
  delete(key: string): void {
    this.untag(key)
    this.cards.delete(key)
  }

  /** The keys of the records that a pattern matches. */
  select(pattern: Pattern): string[] {
    const { tags } = Object(pattern) as { tags?: readonly string[] }
    if (tags) return tags.flatMap((tag) => [...(this.tagged.get(tag) ?? [])])
    return [...this.cards.keys()].filter((key) => matches(pattern, key))
  }

  private untag(key: string): void {
    for (const tag of this.cards.get(key)?.tags ?? []) {
      const keys = this.tagged.get(tag)
      if (keys?.delete(key) && keys.size === 0) this.tagged.delete(tag)
    }
  }
}
