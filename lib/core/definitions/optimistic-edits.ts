import { commit } from '../cells/commit.js'
import { announce, emit } from '../cells/emit.js'
import type { Entry } from '../cells/entry.js'
import { addHooks } from '../cells/hooks.js'
import { createData, markAsEdit, save } from '../cells/save.js'
import { visible, type Data, type State } from '../cells/state.js'
import { findEntry, lookup, type Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { touch } from '../cells/usage.js'
import { resumeRevalidation, revalidate } from '../requests/revalidate.js'
import { share } from '../support/structural-sharing.js'
import { guard, soon } from '../support/util.js'
import { isExplicit } from '../support/validate.js'
import { invalidate } from '../writes/invalidate.js'
import { keysIn, select, type Selector } from '../writes/selectors.js'
import type { Edit } from './edits.js'
import { KeyEdits } from './key-edits.js'

/** A pending call, as far as the cache is concerned. */
export interface EditingCall {
  /** Its place among the calls of the instance. */
  order: number
  readonly edits: readonly Edit[]
  promise: Promise<unknown>
  /** The keys that its edits match now. */
  readonly entries: Set<Entry>
}

/**
 * Keeps the optimistic edits of an instance's pending calls on the keys that they match. A key takes
 * part while it has a value or a request, and shows the edits while it has a value.
 * Call the methods inside a transaction.
 */
export class OptimisticEdits {
  private readonly store: Store
  private readonly byEntry = new Map<Entry, KeyEdits>()
  /** The calls that name each key, and those with a pattern: where a new key looks for its edits. */
  private readonly naming = new Map<string, Set<EditingCall>>()
  private readonly patterned = new Set<EditingCall>()

  constructor(store: Store) {
    this.store = store
    addHooks(store, {
      revise: (entry, next) => this.revise(entry, next),
      tagged: (entry, previous) => this.tagged(entry, previous),
    })
  }

  /** Shows the edits of new calls. Each key changes once, however many there are. */
  add(calls: readonly EditingCall[]): void {
    const selected = new Map<Selector, Entry[]>()
    const changed = new Set<Entry>()
    for (const call of calls) {
      for (const key of namedKeys(call)) {
        this.naming.set(key, (this.naming.get(key) ?? new Set<EditingCall>()).add(call))
      }
      if (call.edits.some(({ selector }) => !isExplicit(selector))) this.patterned.add(call)
      for (const [entry, edits] of this.editsByEntry(call.edits, selected)) {
        this.attach(entry, call, edits)
        changed.add(entry)
        emit(this.store, entry.key, 'mutating', call.promise)
      }
    }
    for (const entry of changed) commit(entry, entry.state)
  }

  /** Takes back the edits of calls. */
  remove(calls: readonly EditingCall[]): void {
    const changed = new Set<Entry>()
    for (const call of calls) {
      this.unlist(call)
      for (const entry of call.entries) changed.add(entry)
      for (const entry of call.entries) this.byEntry.get(entry)!.remove(call)
    }
    for (const entry of changed) {
      commit(entry, entry.state)
      touch(entry)
      resumeRevalidation(entry)
    }
  }

  /** Stores a call's edits, and then `more`, on the values as they are now. */
  confirm(call: EditingCall, more: readonly Edit[]): void {
    const moreByEntry = this.editsByEntry(more)
    const entries = new Set([...call.entries, ...moreByEntry.keys()])
    // Storing one key can change another, through a collection, and that must not be edited twice.
    const before = new Map([...entries].map((entry) => [entry, entry.state.data]))
    this.unlist(call)
    /** The keys whose values, wherever they are, may be without the edits. */
    const missed = new Set<string>()
    this.store.confirming = call
    for (const [entry, base] of before) {
      const edits = this.byEntry.get(entry) ?? new KeyEdits()
      const { data } = entry.state
      if (data) {
        const own = moreByEntry.get(entry) ?? []
        const value = edits.confirm(call, (base ?? data).value, own, () => missed.add(entry.key))
        // With no other edits left, the parts that are on screen already keep their identity.
        saveEdit(
          entry,
          data,
          edits.byCall.size > 0 ? value : share(visible(entry.state)!.value, value),
        )
      } else {
        edits.remove(call)
        missed.add(entry.key)
        commit(entry, entry.state)
      }
    }
    this.store.confirming = undefined

    // A key with no value here may have one in storage, or on its way from a server.
    const { entries: known, hooks } = this.store
    for (const { selector } of [...call.edits, ...more]) {
      if (!isExplicit(selector)) hooks.selected?.forEach((hook) => hook('invalidated', selector))
      else for (const key of keysIn(selector)) if (!known.get(key)?.state.data) missed.add(key)
    }
    this.refetch(entries, missed)
  }

  /** Runs after all of a call's edits are stored, since fetchers may read and write other keys. */
  private refetch(edited: Set<Entry>, missed: Set<string>): void {
    for (const entry of edited) {
      const { request } = entry
      if (request) {
        // Its answer may be from before the server had the change, and would undo the edit.
        request.sparedFor = 0
        request.isCurrent = false
        if (!missed.has(entry.key)) void revalidate(entry, request.options, true)
      }
    }
    if (missed.size > 0) void invalidate(this.store, [...missed])
    edited.forEach(resumeRevalidation)
  }

  /** The keys with a value or a request that some edits match. `selected` remembers the matches. */
  private editsByEntry(
    edits: readonly Edit[],
    selected = new Map<Selector, Entry[]>(),
  ): Map<Entry, Edit[]> {
    const result = new Map<Entry, Edit[]>()
    for (const edit of edits) {
      const { selector } = edit
      if (!selected.has(selector)) guard(() => selected.set(selector, this.entriesOf(selector)))
      for (const entry of selected.get(selector) ?? []) {
        result.set(entry, [...(result.get(entry) ?? []), edit])
      }
    }
    return result
  }

  private entriesOf(selector: Selector): Entry[] {
    return select(this.store, selector).flatMap((key) => {
      const entry = findEntry(this.store, key)
      // Looking starts to unwrap a value that only an injected cache has.
      if (entry) lookup(entry)
      return entry && (entry.state.data || entry.request || entry.adopting) ? entry : []
    })
  }

  private attach(entry: Entry, call: EditingCall, edits: readonly Edit[]): void {
    if (!this.byEntry.has(entry)) this.byEntry.set(entry, new KeyEdits(() => this.reapply(entry)))
    this.byEntry.get(entry)!.add(call, edits)
    call.entries.add(entry)
  }

  private reapply(entry: Entry): void {
    if (this.byEntry.has(entry)) transact(this.store, () => commit(entry, entry.state))
  }

  private unlist(call: EditingCall): void {
    this.patterned.delete(call)
    for (const key of namedKeys(call)) {
      const calls = this.naming.get(key)
      if (calls?.delete(call) && calls.size === 0) this.naming.delete(key)
    }
  }

  /** Works out anew which calls edit a key, as it appears, gets its first value or is emptied. */
  private rematch(entry: Entry, isPresent: boolean): void {
    for (const call of this.byEntry.get(entry)?.byCall.keys() ?? []) {
      ;(call as EditingCall).entries.delete(entry)
    }
    this.release(entry)
    if (!isPresent) return
    const calls = new Set([...(this.naming.get(entry.key) ?? []), ...this.patterned])
    for (const call of [...calls].sort((a, b) => a.order - b.order)) {
      guard(() => {
        const edits = call.edits.filter(({ matches }) => matches(entry.key, entry.tags))
        if (edits.length > 0) this.attach(entry, call, edits)
      })
    }
  }

  /** Drops a key's edits, and wakes whatever waits for its pending mutations, such as a list of pages. */
  private release(entry: Entry): void {
    this.byEntry.get(entry)?.mutation.resolve(undefined)
    this.byEntry.delete(entry)
  }

  /** A key that gains or loses a tag may gain or lose edits with it. */
  private tagged(entry: Entry, previous: readonly string[] = []): void {
    const { tags = [], state } = entry
    // The call that is being stored is no longer listed, and would lose its edits.
    if (this.patterned.size === 0 || this.store.confirming) return
    if (!(state.data ?? state.request) || share(previous, tags) === previous) return
    transact(this.store, () => {
      this.rematch(entry, true)
      commit(entry, state)
    })
    // The edits that held a refetch back may have gone. It cannot start in the middle of a write.
    if (entry.postponed) soon(() => entry.consumers && resumeRevalidation(entry))
  }

  /** Puts a key's edits among its pending mutations, or takes them out. */
  private revise(entry: Entry, next: State): State {
    if (this.naming.size + this.patterned.size + this.byEntry.size === 0) return next
    const before = entry.state
    const isPresent = !!(next.data ?? next.request)
    if (isPresent !== !!(before.data ?? before.request) || (next.data && !before.data)) {
      this.rematch(entry, isPresent)
    }

    const edits = this.byEntry.get(entry)
    if (!edits && !next.mutations.some(({ calls }) => calls)) return next
    if (!edits?.byCall.size) this.release(entry)
    const mine = next.data && edits?.byCall.size ? [edits.mutation] : []
    // Always a new list, which has `commit` apply the updaters again.
    const mutations = next.mutations.flatMap((other) => (other.calls ? mine.splice(0) : other))
    return { ...next, mutations: [...mutations, ...mine] }
  }
}

function namedKeys({ edits }: EditingCall): string[] {
  return edits.flatMap(({ selector }) => (isExplicit(selector) ? keysIn(selector) : []))
}

/** An edit is no sign that the rest of the value is current, so its expiry stays as it is. */
function saveEdit(entry: Entry, old: Data, value: unknown): void {
  if (Object.is(value, old.value)) return commit(entry, entry.state)
  const data = { ...createData(value, 0, old.hints, old.expiresAt), invalidated: !!old.invalidated }
  markAsEdit(data, old)
  save(entry, data, undefined, false)
  announce(entry.store, entry.key, 'mutated', data.value)
}
