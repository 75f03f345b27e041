import { guard } from '../core/util.js'
import { matches, type Pattern } from './catalog.js'

/** What a change in the cache means for an older record. */
export type Fate = 'replaced' | 'forgotten' | 'invalidated'

/** What happened in the cache while records were being read, and so is missing from them. */
export class News {
  private readonly keys = new Map<string, Fate>()
  private readonly patterns: [Pattern, Fate][] = []

  /** Notes a change to one key. */
  noteKey(key: string, fate: Fate): void {
    if (fate !== 'invalidated' || !this.keys.has(key)) this.keys.set(key, fate)
  }

  /** Notes a change to all keys that match, those not read yet included. */
  notePattern(pattern: Pattern, fate: Fate): void {
    this.patterns.push([pattern, fate])
  }

  /** Whether the record of a key has been replaced or removed by name. */
  settles(key: string): boolean {
    return (this.keys.get(key) ?? 'invalidated') !== 'invalidated'
  }

  /** The worst that has happened to a record. */
  fateOf(key: string, tags: readonly string[] | undefined): Fate | undefined {
    let worst = this.keys.get(key)
    for (const [pattern, fate] of this.patterns) {
      if (worst && worst !== 'invalidated') break
      guard(() => matches(pattern, key, tags) && (worst = fate))
    }
    return worst
  }
}
