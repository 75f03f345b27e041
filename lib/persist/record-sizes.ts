import { dateOf } from './record.js'

/** The room that one record takes, in characters of its name and text. */
export interface RecordSize {
  readonly key: string
  readonly size: number
  readonly updatedAt: number
  /** Of two values from the same millisecond, the one stored later has the higher `order`. */
  readonly order: number
}

function newestFirst(a: RecordSize, b: RecordSize): number {
  return b.updatedAt - a.updatedAt || b.order - a.order
}

/** Adds up the sizes of the records, and knows which is the oldest. */
export class Usage {
  total = 0
  readonly records = new Map<string, RecordSize>()
  private made = 0
  private readonly prefixLength: number
  /** Newest first. Sorted again only when used up, so it may list records that have since changed. */
  private byAge: RecordSize[] = []

  constructor(prefixLength: number) {
    this.prefixLength = prefixLength
  }

  /** The size and age of a record with this text. */
  sizeOf(key: string, text: string): RecordSize {
    const size = this.prefixLength + key.length + text.length
    return { key, size, updatedAt: dateOf(text), order: this.made++ }
  }

  /** Counts a record, in place of any other of its key. */
  add(record: RecordSize): void {
    this.delete(record.key)
    this.records.set(record.key, record)
    this.total += record.size
  }

  /** Stops counting a record. */
  delete(key: string): void {
    this.total -= this.records.get(key)?.size ?? 0
    this.records.delete(key)
  }

  /** Makes `oldest` consider the records that were added since it last sorted them. */
  resort(): void {
    this.byAge = []
  }

  /** The oldest record, unless it is newer than `incoming`. */
  oldest(incoming?: RecordSize): RecordSize | undefined {
    while (this.records.size > 0) {
      if (this.byAge.length === 0) this.byAge = [...this.records.values()].sort(newestFirst)
      const { key, updatedAt } = this.byAge.at(-1)!
      const record = this.records.get(key)
      if (record?.updatedAt === updatedAt) {
        return incoming && newestFirst(record, incoming) < 0 ? undefined : record
      }
      this.byAge.pop()
    }
    return undefined
  }
}
