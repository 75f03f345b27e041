import { emit, reportFailure } from '../../core/cells/emit.js'
import type { Entry } from '../../core/cells/entry.js'
import type { Mutation, State } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import { touch } from '../../core/cells/usage.js'
import { resumeRevalidation } from '../../core/requests/revalidate.js'
import { abortReason } from '../../core/support/abort.js'
import { defer, guard, isFunction, isThenable, rejectQuietly } from '../../core/support/util.js'
import type { Fields, Replacer } from './map-records.js'
import type { Rules } from './options.js'
import type { Records } from './records.js'
import type { Registry } from './registry.js'

/** An update or a removal, as the user asked for it. */
interface ChangeRequest {
  readonly id: string
  /** A result, a promise of one, or a function of the confirmed record that gives either. */
  readonly work: unknown
  /** The optimistic record to show meanwhile, or `undefined` to hide the record. */
  readonly guess: ((record: Fields) => Fields | undefined) | undefined
  /** Stores the result, and returns what the caller gets. */
  readonly confirm: (result: unknown) => unknown
}

interface Change extends ChangeRequest {
  /**
   * It is added to the pending mutations of each key that holds the record. The core then shows
   * the optimistic value and `isMutating`, as it does for a mutation of the key itself.
   */
  readonly mutation: Mutation
  /** The keys that `mutation` has been added to. */
  readonly entries: Set<Entry>
  /** Its function has not been called yet, as an earlier one on the record is still running. */
  waiting: boolean
}

/** The updates and removals of a collection that have not settled. */
export class PendingChanges {
  private readonly pending = new Map<string, Change[]>()
  private readonly store: Store
  private readonly registry: Registry
  private readonly rules: Rules
  private readonly records: Records

  constructor(store: Store, registry: Registry, rules: Rules, records: Records) {
    this.store = store
    this.registry = registry
    this.rules = rules
    this.records = records
  }

  /** Starts a change. Functions on one record run one after another. */
  start(request: ChangeRequest): Promise<unknown> {
    const { id, work } = request
    const guess = request.guess && memoizeLast(request.guess)
    const change: Change = {
      ...request,
      guess,
      mutation: { ...defer(), options: undefined, update: undefined, started: true },
      entries: new Set(),
      waiting: isFunction(work),
    }
    transact(this.store, () => {
      this.pending.set(id, [...(this.pending.get(id) ?? []), change])
      if (!change.waiting) this.settleWith(change, work)
      this.runWaiting(id)
      if (!this.isPending(change)) return
      for (const entry of this.records.byId.get(id)?.holders ?? []) {
        this.registry.rewrite(entry, this.addTo(entry, entry.state, change))
      }
    })
    return change.mutation.promise
  }

  /** A record with its optimistic changes applied: all of them, or those before `until`. */
  visible(id: string, until?: Change): Fields | undefined {
    let record = this.records.byId.get(id)?.value
    for (const change of this.pending.get(id) ?? []) {
      const { guess } = change
      if (change === until) break
      if (guess) guard(() => (record &&= guess(record)))
    }
    return record
  }

  /** Adds the pending changes to a key whose new value has their records. An emptied key loses them. */
  revise(entry: Entry, next: State): State {
    for (const [id, changes] of this.pending) {
      for (const change of changes) {
        if (!next.data) next = without(next, change)
        else if (this.records.holds(entry, id)) next = this.addTo(entry, next, change)
      }
    }
    return next
  }

  /** Drops every change. Those that have begun still settle, but store nothing. */
  clear(): void {
    for (const change of [...this.pending.values()].flat()) {
      if (change.waiting) rejectQuietly(change.mutation, abortReason())
    }
    this.pending.clear()
  }

  private isPending(change: Change): boolean {
    return !!this.pending.get(change.id)?.includes(change)
  }

  /** A key's state with the change among its pending mutations. */
  private addTo(entry: Entry, state: State, change: Change): State {
    const { id, guess, mutation } = change
    if (state.mutations.some(({ promise }) => promise === mutation.promise)) return state
    const replace: Replacer = (record, other) => (other === id ? guess!(record) : record)
    const optimistic = (value: unknown): unknown => {
      const record = this.visible(id, change)
      return record ? this.rules.pick(entry.key, value, replace, record) : value
    }
    change.entries.add(entry)
    emit(this.store, entry.key, 'mutating', mutation.promise)
    const own = guess ? { ...mutation, options: { optimistic } } : mutation
    return { ...state, mutations: [...state.mutations, own] }
  }

  /** Calls the record's waiting functions in turn, until one has to be awaited. */
  private runWaiting(id: string): void {
    for (;;) {
      const change = this.pending.get(id)?.find(({ work }) => isFunction(work))
      if (!change?.waiting) return
      change.waiting = false
      const work = change.work as (current: Fields | undefined) => unknown
      try {
        this.settleWith(change, work(this.records.byId.get(id)?.value))
      } catch (error) {
        this.settle(change, false, error)
      }
    }
  }

  /** Settles a change with `result`: now, or when that settles. */
  private settleWith(change: Change, result: unknown): void {
    if (!isThenable(result)) return this.settle(change, true, result)
    const later = (succeeded: boolean) => (outcome: unknown) =>
      transact(this.store, () => {
        this.settle(change, succeeded, outcome)
        this.runWaiting(change.id)
      })
    Promise.resolve(result).then(later(true), later(false))
  }

  private settle(change: Change, succeeded: boolean, outcome: unknown): void {
    const { id, entries, mutation } = change
    if (!this.isPending(change)) {
      return succeeded ? mutation.resolve(undefined) : mutation.reject(outcome)
    }
    const rest = this.pending.get(id)!.filter((other) => other !== change)
    if (rest.length > 0) this.pending.set(id, rest)
    else this.pending.delete(id)
    // A key that was forgotten meanwhile may be gone altogether.
    const holders = [...entries].filter((entry) => this.store.entries.get(entry.key) === entry)
    for (const entry of holders) {
      this.registry.rewrite(entry, without(entry.state, change))
      touch(entry)
    }

    const fail = (error: unknown): void => {
      mutation.reject(error)
      for (const { key } of holders) emit(this.store, key, 'error', error)
      reportFailure(this.store, error, holders[0] ? { key: holders[0].key } : {})
    }
    try {
      if (succeeded) mutation.resolve(change.confirm(outcome))
      else fail(outcome)
    } catch (error) {
      fail(error)
    }
    holders.forEach(resumeRevalidation)
  }
}

function without(state: State, { mutation }: Change): State {
  const mutations = state.mutations.filter(({ promise }) => promise !== mutation.promise)
  return mutations.length < state.mutations.length ? { ...state, mutations } : state
}

/** Caches the last result, so that all keys show one optimistic object until its record changes. */
function memoizeLast<Input, Output>(compute: (input: Input) => Output): (input: Input) => Output {
  let last: { input: Input; output: Output } | undefined
  return (input) => {
    if (!last || last.input !== input) last = { input, output: compute(input) }
    return last.output
  }
}
