import { computed, signal, type ReadonlySignal } from '@preact/signals-core'
import type { Entry } from '../../core/cells/entry.js'
import { addHooks } from '../../core/cells/hooks.js'
import { EMPTY, isBusy, type State } from '../../core/cells/state.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import { mutationCallsOf } from '../../core/definitions/mutation-calls.js'
import type { Query } from '../../core/query.js'
import { matcherOf, type Matcher, type Selector } from '../../core/writes/selectors.js'

/** How much an instance has under way. */
export interface Activity {
  /** How many keys have a request in flight. */
  readonly fetching: ReadonlySignal<number>
  /** How many mutations are pending. One that edits many keys counts once. */
  readonly mutating: ReadonlySignal<number>
}

/** Follows which keys of an instance are busy, at a constant cost for each change. */
class BusyKeys {
  readonly entries = new Set<Entry>()
  readonly version = signal(0)
  requests = 0
  /** On how many keys each mutation is pending, other than the calls of definitions. */
  readonly mutations = new Map<unknown, number>()
  /** The keys that have changed, in order. A new list begins when this one has outgrown `entries`. */
  changed: Entry[] = []

  constructor(store: Store) {
    for (const entry of store.entries.values()) this.count(entry, EMPTY)
    const bump = (): number => this.version.value++
    const notify = (entry: Entry): void => {
      if (this.changed.push(entry) > 2 * this.entries.size) this.changed = []
      if (store.isDeferring) store.deliveries.push(bump)
      else transact(store, bump)
    }
    addHooks(store, {
      committed: (entry, previous) => this.count(entry, previous) && notify(entry),
      tagged: (entry) => this.entries.has(entry) && notify(entry),
    })
  }

  /** Returns whether the change may matter. */
  private count(entry: Entry, previous: State): boolean {
    const { state } = entry
    if (!isBusy(state) && !isBusy(previous)) return false
    if (isBusy(state)) this.entries.add(entry)
    else this.entries.delete(entry)
    this.requests += Number(!!state.request) - Number(!!previous.request)
    if (state.mutations !== previous.mutations) {
      this.countMutations(state, 1)
      this.countMutations(previous, -1)
    }
    return true
  }

  private countMutations({ mutations }: State, change: number): void {
    for (const { promise, calls } of mutations) {
      const keys = (this.mutations.get(promise) ?? 0) + change
      if (keys > 0 && !calls) this.mutations.set(promise, keys)
      else this.mutations.delete(promise)
    }
  }
}

/** The busy keys of one selector. It looks only at those that have changed since it last did. */
class MatchingKeys {
  readonly fetching = new Set<Entry>()
  readonly mutating = new Set<Entry>()
  private readonly busy: BusyKeys
  private readonly matches: Matcher
  private changed: readonly Entry[] | undefined
  private seen = 0

  constructor(busy: BusyKeys, matches: Matcher) {
    this.busy = busy
    this.matches = matches
  }

  update(): this {
    const { changed, entries } = this.busy
    const isSameList = changed === this.changed
    const due = isSameList
      ? changed.slice(this.seen)
      : [...this.fetching, ...this.mutating, ...entries]
    for (const entry of due) {
      const { key, tags, state } = entry
      const isMatch = isBusy(state) && this.matches(key, tags)
      this.fetching[isMatch && state.request ? 'add' : 'delete'](entry)
      this.mutating[isMatch && state.mutations.length > 0 ? 'add' : 'delete'](entry)
    }
    this.changed = changed
    this.seen = changed.length
    return this
  }
}

const busyByStore = /* @__PURE__ */ new WeakMap<Store, BusyKeys>()

/** Counts the requests and mutations under way: all of them, or those on the keys of a selector. */
export function activity(query: Query, selector?: Selector): Activity {
  const store = storeOf(query)
  const matches = matcherOf(selector)
  if (!busyByStore.has(store)) busyByStore.set(store, new BusyKeys(store))
  const busy = busyByStore.get(store)!
  const calls = mutationCallsOf(store)
  const counter = (count: () => number): ReadonlySignal<number> =>
    computed(() => (busy.version.value, calls.version.value, count()))

  if (selector === undefined) {
    return {
      fetching: counter(() => busy.requests),
      mutating: counter(() => busy.mutations.size + calls.pending.size),
    }
  }
  const matching = new MatchingKeys(busy, matches)
  return {
    fetching: counter(() => matching.update().fetching.size),
    mutating: counter(() => {
      const mutations = [...matching.update().mutating].flatMap(({ state }) => state.mutations)
      return new Set(mutations.flatMap((one) => (one.calls ? [...one.calls.keys()] : one.promise)))
        .size
    }),
  }
}
