import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import type { OutboxEntry } from '../../core/extension.js'
import type { Write } from './write.js'

/** The order of sending, which is the same in every tab. Writes with no `order` yet stay as they came. */
function compare(a: Write, b: Write): number {
  if (a.order !== b.order) return a.order - b.order
  return a.order === Infinity ? 0 : a.id < b.id ? -1 : 1
}

/** Writes in order. Adding at the end and removing from the front take constant time. */
export class WriteList {
  private readonly writes: (Write | undefined)[] = []
  /** Kept beside `writes`, so that a new value of the signal is a plain copy of memory. */
  private readonly entries: (OutboxEntry | undefined)[] = []
  /** How many places at the front of both are empty. */
  private start = 0
  private readonly version = signal(0)
  readonly signal: ReadonlySignal<readonly OutboxEntry[]> = computed(
    () => (this.version.value, this.entries.slice(this.start) as OutboxEntry[]),
  )

  get first(): Write | undefined {
    return this.writes[this.start]
  }

  all(): Write[] {
    return this.writes.slice(this.start) as Write[]
  }

  /** Adds writes. Returns them, and those that now come after any of them, in order. */
  add(writes: readonly Write[]): Write[] {
    const added = [...writes].sort(compare)
    if (!added[0]) return []
    let index = this.writes.length
    while (index > this.start && compare(this.writes[index - 1]!, added[0]) > 0) index--
    const tail = [...(this.writes.slice(index) as Write[]), ...added].sort(compare)
    for (const write of tail) this.put(index++, write)
    this.version.value++
    return tail
  }

  remove(write: Write): void {
    const index = this.writes.indexOf(write, this.start)
    if (index === this.start) this.put(this.start++, undefined)
    else this.cut(index, 1)
    if (this.start > this.writes.length / 2) {
      this.cut(0, this.start)
      this.start = 0
    }
    this.version.value++
  }

  /** Shows a write's new entry. */
  update(write: Write): void {
    this.put(this.writes.indexOf(write, this.start), write)
    this.version.value++
  }

  private put(index: number, write: Write | undefined): void {
    this.writes[index] = write
    this.entries[index] = write?.entry
  }

  private cut(index: number, count: number): void {
    this.writes.splice(index, count)
    this.entries.splice(index, count)
  }
}
