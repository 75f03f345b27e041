import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import type { OutboxEntry } from '../core/extension.js'
import type { Write } from './write.js'

/** The order of sending, which is the same in every tab. Writes with no `order` yet stay as they came. */
function compare(a: Write, b: Write): number {
  if (a.order !== b.order) return a.order - b.order
  return a.order === Infinity ? 0 : a.id < b.id ? -1 : 1
}

/** Puts writes in their places in a sorted array. Returns the first place that has changed. */
export function insertInOrder(sorted: Write[], writes: readonly Write[]): number {
  const added = [...writes].sort(compare)
  let start = sorted.length
  while (start > 0 && added[0] && compare(sorted[start - 1]!, added[0]) > 0) start--
  for (const write of [...sorted.splice(start), ...added].sort(compare)) sorted.push(write)
  return start
}

/** Writes in order, with a signal of their entries. */
export class WriteList {
  readonly writes: Write[] = []
  /** Kept beside `writes`, so that a new value of the signal is a plain copy of memory. */
  private readonly entries: OutboxEntry[] = []
  private readonly version = signal(0)
  readonly signal: ReadonlySignal<readonly OutboxEntry[]> = computed(
    () => (this.version.value, this.entries.slice()),
  )

  /** Adds writes. Returns them, and those that now come after any of them, in order. */
  add(writes: readonly Write[]): Write[] {
    if (writes.length === 0) return []
    const start = insertInOrder(this.writes, writes)
    const tail = this.writes.slice(start)
    tail.forEach(({ entry }, index) => (this.entries[start + index] = entry))
    this.version.value++
    return tail
  }

  remove(write: Write): void {
    const index = this.writes.indexOf(write)
    this.writes.splice(index, 1)
    this.entries.splice(index, 1)
    this.version.value++
  }

  /** Shows a write's new entry. */
  update(write: Write): void {
    this.entries[this.writes.indexOf(write)] = write.entry
    this.version.value++
  }
}
