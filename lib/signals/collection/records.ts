import { emit } from '../../core/cells/emit.js'
import type { Entry } from '../../core/cells/entry.js'
import { markAsEdit } from '../../core/cells/save.js'
import type { Data, Hints } from '../../core/cells/state.js'
import { share } from '../../core/support/structural-sharing.js'
import { guard } from '../../core/support/util.js'
import { EditLog, type Edit } from './edit-log.js'
import type { Fields, Replacer } from './map-records.js'
import type { Rules } from './options.js'
import type { Registry } from './registry.js'
import type { Recency } from './timeline.js'

/** The current version of one record. Every key that holds it has this very object in its value. */
interface StoredRecord {
  value: Fields
  /** When the newest value that had this record was read, on the timeline. */
  time: number
  /** It has fields that only a `no-store` answer gave, so its holders must stay out of storage. */
  noStore: boolean
  /** The keys whose values have this record. */
  readonly holders: Set<Entry>
}

/** The details of a change to the records in one key's value. */
interface KeyUpdate {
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
  readonly byId: Map<string, StoredRecord> = new Map()
  /** The ids of the records in each key's value. */
  private readonly held = new Map<Entry, Set<string>>()
  /** For a mutation's call that is being stored: the records that it has changed, as they were. */
  private readonly originals = new WeakMap<object, Map<string, Fields>>()
  private readonly registry: Registry
  private readonly rules: Rules
  private readonly editLog: EditLog

  constructor(registry: Registry, rules: Rules) {
    this.registry = registry
    this.rules = rules
    this.editLog = new EditLog(registry.timeline)
  }

  /** Whether a key's value holds a record. */
  holds(entry: Entry, id: string): boolean {
    return !!this.held.get(entry)?.has(id)
  }

  /** Merges a key's new value in, brings other keys up to date, and returns what this one shows. */
  mergeIn(
    entry: Entry,
    { value: given, hints }: Data,
    recency: Recency,
  ): Pick<Data, 'value' | 'hints'> {
    this.pruneEdits()
    const noStore = !!hints?.noStore
    // Nothing is stored until the user's functions have all returned.
    const found = new Map<string, Fields>()
    /** The `no-store` records that this answer gives in full, and allows to be stored. */
    const storable = new Set<string>()
    const { confirming } = entry.store
    const originals = confirming && (this.originals.get(confirming) ?? new Map<string, Fields>())
    if (originals) this.originals.set(confirming, originals)
    const merged = this.rules.pick(entry.key, given, (incoming, id) => {
      const record = rebase(incoming, originals?.get(id), this.byId.get(id)?.value)
      recency.outdated ||= (this.editLog.get(id)?.editedAt ?? 0) > recency.knownUntil
      const value = found.get(id) ?? this.reconcile(record, id, recency)
      if (value) found.set(id, value)
      const mayBecomeStorable = recency.fetched && !noStore && this.byId.get(id)?.noStore
      if (mayBecomeStorable && share(record, value) === record) storable.add(id)
      return value
    })
    const ids = this.rules.filters ? this.idsIn(entry, merged) : new Set(found.keys())

    const affected = new Set<Entry>()
    const replaced: Fields[] = []
    for (const [id, value] of found) {
      const stored = this.byId.get(id)
      if (!stored) {
        if (ids.has(id))
          this.byId.set(id, { value, time: recency.time, noStore, holders: new Set() })
        continue
      }
      // A write that includes a record unchanged does not make that record any newer.
      if (recency.fetched || stored.value !== value)
        stored.time = Math.max(stored.time, recency.time)
      if (storable.has(id)) stored.noStore = false
      if (stored.value === value) continue
      stored.noStore ||= noStore
      for (const holder of stored.holders) affected.add(holder)
      replaced.push(stored.value)
      if (!originals?.has(id)) originals?.set(id, stored.value)
      stored.value = value
    }
    const previous = this.held.has(entry) ? entry.state.data?.value : undefined
    this.setHeld(entry, ids)
    affected.delete(entry)
    const only = replaced.length === 1 ? replaced[0] : undefined
    const replace: Replacer = (record, id) => found.get(id) ?? record
    for (const holder of affected) this.updateKey(holder, replace, { only, noStore })

    // The core compared the raw answer with the old value. Once merged, the two may be equal after all.
    const unchanged = recency.fetched && merged !== given && share(previous, merged) === previous
    return { value: unchanged ? previous : merged, hints: this.hintsWith(ids, hints) }
  }

  /** Applies an edit to a record, and to every key that holds it. */
  apply(edit: Edit): void {
    this.pruneEdits()
    const { id, time } = edit
    const fields = this.editLog.add(edit)
    const stored = this.byId.get(id)
    if (!stored) return
    const old = stored.value
    // Another tab's edit can arrive after an answer that already knew of it.
    const late = time < stored.time
    let value: Fields | undefined = late ? old : undefined
    if (edit.fields) {
      value = stored.value = share(old, { ...old, ...fields, ...(late && old) }) as Fields
    }
    if (value === old) return

    const replace: Replacer = (record, other) => (other === id ? value : record)
    for (const holder of Array.from(stored.holders)) {
      if (!value) this.held.get(holder)!.delete(id)
      this.updateKey(holder, replace, { only: old, updatedAt: Date.now() })
    }
    if (!value) this.byId.delete(id)
  }

  /** Sets which records a key holds, and frees those that it was the last to hold. */
  setHeld(entry: Entry, ids?: Set<string>): void {
    for (const id of ids ?? []) this.byId.get(id)?.holders.add(entry)
    for (const id of this.held.get(entry) ?? []) {
      const holders = ids?.has(id) ? undefined : this.byId.get(id)?.holders
      if (holders?.delete(entry) && holders.size === 0) this.byId.delete(id)
    }
    if (ids?.size) this.held.set(entry, ids)
    else this.held.delete(entry)
  }

  /** Drops the recent edits. The records themselves go when their keys are emptied. */
  clear(): void {
    this.editLog.clear()
  }

  /**
   * The version of a record to keep, or `undefined` if it has been removed since:
   *
   *     request   |-----------------| answer: its fields count, except those set meanwhile
   *     update            |
   */
  private reconcile(record: Fields, id: string, { time, knownUntil }: Recency): Fields | undefined {
    const stored = this.byId.get(id)
    if (record === stored?.value) return record
    const history = this.editLog.get(id)
    if (!stored && history && history.removedAt > knownUntil) return undefined

    const { merge } = this.rules
    let value = record
    if (stored)
      value = time < stored.time ? merge(record, stored.value) : merge(stored.value, record)
    for (const [name, edit] of history?.fields ?? []) {
      if (edit.time > knownUntil)
        value = { ...value, [name]: (stored?.value ?? edit.fields!)[name] }
    }
    return stored ? (share(stored.value, value) as Fields) : value
  }

  /** Replaces records in a key's value. Its expiry, error and request stay as they are. */
  private updateKey(
    entry: Entry,
    replace: Replacer,
    { only, updatedAt, noStore }: KeyUpdate,
  ): void {
    guard(() => {
      const data = entry.state.data!
      const value = this.rules.pick(entry.key, data.value, replace, only)
      if (Object.is(value, data.value)) return
      if (this.rules.filters) this.setHeld(entry, this.idsIn(entry, value))
      const hints = noStore ? { ...data.hints, noStore } : data.hints
      updatedAt ??= data.updatedAt
      const edited: Data = { ...data, value, hints, updatedAt, promise: undefined }
      markAsEdit(edited, data)
      this.registry.rewrite(entry, { ...entry.state, data: edited })
      emit(entry.store, entry.key, 'mutated', value)
    })
  }

  /** A value's hints, with `noStore` set if any of its records must stay out of storage. */
  private hintsWith(ids: Set<string>, hints: Hints | undefined): Hints | undefined {
    for (const id of ids) if (this.byId.get(id)?.noStore) return { ...hints, noStore: true }
    return hints
  }

  private idsIn(entry: Entry, value: unknown): Set<string> {
    const ids = new Set<string>()
    this.rules.pick(entry.key, value, (record, id) => (ids.add(id), record))
    return ids
  }

  /** Drops old edits. Their records take on their time, so that older values still lose to them. */
  private pruneEdits(): void {
    for (const [id, { editedAt }] of this.editLog.prune()) {
      const stored = this.byId.get(id)
      if (stored) stored.time = Math.max(stored.time, editedAt)
    }
  }
}

/** `current` with the fields in which `edited` differs from `original`, so that both edits hold. */
function rebase(edited: Fields, original: Fields | undefined, current: Fields | undefined): Fields {
  if (!original || !current) return edited
  const changes = Object.entries(share(original, edited) as Fields).filter(
    ([name, value]) => !Object.is(value, original[name]),
  )
  return changes.length > 0 ? { ...current, ...Object.fromEntries(changes) } : current
}
