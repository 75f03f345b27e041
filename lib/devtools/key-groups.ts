import { splitDefinedKey } from '../core/extension.js'

/** The keys of one definition, and their heading in the list. */
export class Group {
  readonly name: string
  keys: string[] = []
  isOpen = true

  constructor(name: string) {
    this.name = name
  }
}

/** Sorts keys into their definitions, and remembers which of those are folded. */
export class KeyGroups {
  private byName = new Map<string, Group>()

  /** The group of a key, as of the last `arrange`. */
  of(key: string): Group | undefined {
    const name = splitDefinedKey(key)?.name
    return name === undefined ? undefined : this.byName.get(name)
  }

  /** Unfolds every group, so that none hides what a search finds. */
  openAll(): void {
    for (const group of this.byName.values()) group.isOpen = true
  }

  /** The rows for some keys: each definition's heading and keys, and then the plain keys. */
  arrange(keys: readonly string[]): (string | Group)[] {
    const found = new Map<string, Group>()
    const plain: string[] = []
    for (const key of keys) {
      const name = splitDefinedKey(key)?.name
      if (name !== undefined && !found.has(name)) {
        const group = this.byName.get(name) ?? new Group(name)
        group.keys = []
        found.set(name, group)
      }
      ;(name === undefined ? plain : found.get(name)!.keys).push(key)
    }
    this.byName = found
    const sections = [...found.values()].flatMap((group) => [
      [group],
      group.isOpen ? group.keys : [],
    ])
    return ([] as (string | Group)[]).concat(...sections, plain)
  }
}
