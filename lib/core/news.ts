import { guard } from './support/util.js'
import { matcherOf, type Matcher, type Selector } from './writes/selectors.js'

/** What a change in the cache means for an older value from outside it. */
export type Fate = 'replaced' | 'forgotten' | 'invalidated'

/** For add-ons: what happened in the cache while values were on their way to it. */
export class News {
  private readonly keys = new Map<string, Fate>()
  private readonly patterns: [Matcher, Fate][] = []

  /** Notes a change to one key. */
  noteKey(key: string, fate: Fate): void {
    if (fate !== 'invalidated' || !this.keys.has(key)) this.keys.set(key, fate)
  }

  /** Notes a change to all keys that match, those not here yet included. */
  notePattern(pattern: Selector | undefined, fate: Fate): void {
    this.patterns.push([matcherOf(pattern), fate])
  }

  /** Whether the value of a key has been replaced or removed by name. */
  settles(key: string): boolean {
    return (this.keys.get(key) ?? 'invalidated') !== 'invalidated'
  }

  /** The worst that has happened to a value. */
  fateOf(key: string, tags: readonly string[] | undefined): Fate | undefined {
    let worst = this.keys.get(key)
    for (const [matches, fate] of this.patterns) {
      if (worst && worst !== 'invalidated') break
      guard(() => matches(key, tags) && (worst = fate))
    }
    return worst
  }
}
