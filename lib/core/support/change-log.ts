import { guard } from './util.js'

/** What has happened to a key. Only `invalidated` leaves an older value of any use. */
export type Change = 'replaced' | 'forgotten' | 'invalidated'

/** A selector that does not spell its keys out, and so may match keys that the cache does not hold. */
export interface Pattern {
  readonly matches: (key: string, tags?: readonly string[]) => boolean
  /** Set if it selects by tag or by prefix, so that an index can take the place of `matches`. */
  readonly tags?: readonly string[] | undefined
  readonly prefix?: string | undefined
}

/** The changes made to a cache while older values were on their way to it, from storage or a server. */
export class ChangeLog {
  private readonly byKey = new Map<string, Change>()
  private readonly byTag = new Map<string, Change>()
  private readonly byPrefix = new Map<string, Change>()
  private readonly prefixLengths = new Set<number>()
  /** Regular expressions and functions, which have to be tried on every value. */
  private readonly others: [Pattern, Change][] = []

  /** Records a change to one key. */
  addKey(key: string, change: Change): void {
    record(this.byKey, key, change)
  }

  /** Records a change to all keys that match, those not here yet included. */
  addPattern(pattern: Pattern, change: Change): void {
    const { tags, prefix } = pattern
    if (tags) for (const tag of tags) record(this.byTag, tag, change)
    else if (prefix === undefined) this.others.push([pattern, change])
    else {
      record(this.byPrefix, prefix, change)
      this.prefixLengths.add(prefix.length)
    }
  }

  /** Whether the value of a key has been replaced or forgotten by name. */
  supersedes(key: string): boolean {
    return isFinal(this.byKey.get(key))
  }

  /** What has happened to a value. Any other change outranks an invalidation. */
  changeOf(key: string, tags: readonly string[] | undefined): Change | undefined {
    let found = this.byKey.get(key)
    const consider = (change: Change | undefined): void => {
      if (change && !isFinal(found)) found = change
    }
    for (const tag of tags ?? []) consider(this.byTag.get(tag))
    for (const length of this.prefixLengths) consider(this.byPrefix.get(key.slice(0, length)))
    for (const [{ matches }, change] of this.others) {
      if (!isFinal(found) && change !== found) guard(() => matches(key) && consider(change))
    }
    return found
  }
}

function isFinal(change: Change | undefined): boolean {
  return !!change && change !== 'invalidated'
}

function record(changes: Map<string, Change>, name: string, change: Change): void {
  if (isFinal(change) || !changes.has(name)) changes.set(name, change)
}
