import type { Entry } from '../../core/cells/entry.js'
import { emit } from '../../core/features/events.js'
import { share } from '../../core/support/structural-sharing.js'
import type { Data, Hints } from '../../core/cells/state.js'
import { guard } from '../../core/support/util.js'
import type { Hub } from './hub.js'
import { Journal, type Edit } from './journal.js'
import type { Rules } from './rules.js'
import type { Fields, Swap } from './shape.js'
import type { Moment } from './timeline.js'

/** One record. Each of its holders has this very `value` in its own. */
export interface Slot {
  value: Fields
  /** The rank of the latest value that it came in. */
  time: number
  /** It has fields that only a `no-store` answer gave, so its holders must stay out of storage. */
  noStore: boolean
  readonly holders: Set<Entry>
}

/** What comes with a change to a holder's records. */
interface Showing {
  /** The one record that is being replaced, if it is just one. */
  readonly only: Fields | undefined
  readonly updatedAt?: number
  /** The change comes from a `no-store` value. */
  readonly noStore?: boolean
}

/**
 * The confirmed records of a collection. Keys hold whole records rather than ids, so that bindings,
 * storage and other tabs need to know nothing of collections: this is an index over those values.
 */
export class Records {
  readonly slots: Map<string, Slot> = new Map()
  private readonly held = new Map<Entry, Set<string>>()
  private readonly hub: Hub
  private readonly rules: Rules
  private readonly journal: Journal

  constructor(hub: Hub, rules: Rules) {
    this.hub = hub
    this.rules = rules
    this.journal = new Journal(hub.timeline)
  }

  /** Whether a key's value holds a record. */
  holds(entry: Entry, id: string): boolean {
    return !!this.held.get(entry)?.has(id)
  }

  /** Merges a key's new value in, brings other keys up to date, and returns what this one shows. */
  absorb(
    entry: Entry,
    { value: given, hints }: Data,
    moment: Moment,
  ): Pick<Data, 'value' | 'hints'> {
    this.age()
    const noStore = !!hints?.noStore
    // Nothing is stored until the user's functions have all returned.
    const found = new Map<string, Fields>()
    /** The `no-store` records that this answer gives in full, and allows to be stored. */
    const released = new Set<string>()
    const view = this.rules.pick(entry.key, given, (record, id) => {
      moment.outdated ||= (this.journal.get(id)?.editedAt ?? 0) > moment.since
      const value = found.get(id) ?? this.reconcile(record, id, moment)
      if (value) found.set(id, value)
      const mayRelease = moment.fetched && !noStore && this.slots.get(id)?.noStore
      if (mayRelease && share(record, value) === record) released.add(id)
      return value
    })
    const ids = this.rules.filters ? this.idsIn(entry, view) : new Set(found.keys())

    const affected = new Set<Entry>()
    const replaced: Fields[] = []
    for (const [id, value] of found) {
      const slot = this.slots.get(id)
      if (!slot) {
        if (ids.has(id))
          this.slots.set(id, { value, time: moment.time, noStore, holders: new Set() })
        continue
      }
      // A write that only carries a record along says nothing new about it.
      if (moment.fetched || slot.value !== value) slot.time = Math.max(slot.time, moment.time)
      if (released.has(id)) slot.noStore = false
      if (slot.value === value) continue
      slot.noStore ||= noStore
      for (const holder of slot.holders) affected.add(holder)
      replaced.push(slot.value)
      slot.value = value
    }
    const previous = this.held.has(entry) ? entry.state.data?.value : undefined
    this.hold(entry, ids)
    affected.delete(entry)
    const only = replaced.length === 1 ? replaced[0] : undefined
    const swap: Swap = (record, id) => found.get(id) ?? record
    for (const holder of affected) this.show(holder, swap, { only, noStore })

    // Merging makes a value differ from its answer, which hides from the core that nothing changed.
    const unchanged = moment.fetched && view !== given && share(previous, view) === previous
    return { value: unchanged ? previous : view, hints: this.hintsWith(ids, hints) }
  }

  /** Applies an edit to a record, and to every key that holds it. */
  apply(edit: Edit): void {
    this.age()
    const { id, time } = edit
    const fields = this.journal.add(edit)
    const slot = this.slots.get(id)
    if (!slot) return
    const old = slot.value
    // Another tab's edit can arrive after an answer that already knew of it.
    const late = time < slot.time
    let value: Fields | undefined = late ? old : undefined
    if (edit.fields) {
      value = slot.value = share(old, { ...old, ...fields, ...(late && old) }) as Fields
    }
    if (value === old) return

    const swap: Swap = (record, other) => (other === id ? value : record)
    for (const holder of Array.from(slot.holders)) {
      if (!value) this.held.get(holder)!.delete(id)
      this.show(holder, swap, { only: old, updatedAt: Date.now() })
    }
    if (!value) this.slots.delete(id)
  }

  /** Sets which records a key holds, and frees those that it was the last to hold. */
  hold(entry: Entry, ids?: Set<string>): void {
    for (const id of ids ?? []) this.slots.get(id)?.holders.add(entry)
    for (const id of this.held.get(entry) ?? []) {
      const holders = ids?.has(id) ? undefined : this.slots.get(id)?.holders
      if (holders?.delete(entry) && holders.size === 0) this.slots.delete(id)
    }
    if (ids?.size) this.held.set(entry, ids)
    else this.held.delete(entry)
  }

  /** Drops what outlives the keys. */
  clear(): void {
    this.journal.clear()
  }

  /**
   * The version of a record to keep, or `undefined` if it has been removed since:
   *
   *     request   |-----------------| answer: its fields count, except those set meanwhile
   *     update            |
   */
  private reconcile(record: Fields, id: string, { time, since }: Moment): Fields | undefined {
    const slot = this.slots.get(id)
    if (record === slot?.value) return record
    const history = this.journal.get(id)
    if (!slot && history && history.removedAt > since) return undefined

    const { merge } = this.rules
    let value = record
    if (slot) value = time < slot.time ? merge(record, slot.value) : merge(slot.value, record)
    for (const [name, edit] of history?.fields ?? []) {
      if (edit.time > since) value = { ...value, [name]: (slot?.value ?? edit.fields!)[name] }
    }
    return slot ? (share(slot.value, value) as Fields) : value
  }

  /** Swaps records in a holder's value. Its expiry, error and request stay as they are. */
  private show(entry: Entry, swap: Swap, { only, updatedAt, noStore }: Showing): void {
    guard(() => {
      const data = entry.state.data!
      const value = this.rules.pick(entry.key, data.value, swap, only)
      if (Object.is(value, data.value)) return
      if (this.rules.filters) this.hold(entry, this.idsIn(entry, value))
      const hints = noStore ? { ...data.hints, noStore } : data.hints
      this.hub.rewrite(entry, {
        ...entry.state,
        data: { ...data, value, hints, updatedAt: updatedAt ?? data.updatedAt, promise: undefined },
      })
      emit(entry.store, entry.key, 'mutated', value)
    })
  }

  /** The hints of a value that shows these records. */
  private hintsWith(ids: Set<string>, hints: Hints | undefined): Hints | undefined {
    for (const id of ids) if (this.slots.get(id)?.noStore) return { ...hints, noStore: true }
    return hints
  }

  private idsIn(entry: Entry, value: unknown): Set<string> {
    const ids = new Set<string>()
    this.rules.pick(entry.key, value, (record, id) => (ids.add(id), record))
    return ids
  }

  /** An old edit lives on as the rank of its record. */
  private age(): void {
    for (const [id, { editedAt }] of this.journal.age()) {
      const slot = this.slots.get(id)
      if (slot) slot.time = Math.max(slot.time, editedAt)
    }
  }
}
