import { mirrorItem } from '../../core/features/caches.js'
import { commit } from '../../core/cells/commit.js'
import type { Entry } from '../../core/cells/entry.js'
import { subscribeAll } from '../../core/features/events.js'
import type { Data, State } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { guard } from '../../core/support/util.js'
import { Timeline, type Moment } from './timeline.js'

/** A collection, as its hub sees it. */
export interface Member {
  /** What `createCollection` returns. */
  readonly collection: unknown
  /** A key is getting a new value, or with no `moment`, losing its value. */
  revise(entry: Entry, next: State, moment: Moment | undefined): State
}

/** Shows every change of an instance's values to its collections, before anyone else sees it. */
export class Hub {
  readonly members: Map<string, Member> = new Map()
  readonly timeline: Timeline
  private rewriting = false

  constructor(store: Store) {
    this.timeline = new Timeline(store)
    store.revise = (entry, next) => (this.rewriting ? next : this.revise(entry, next))
    subscribeAll(store, (key, event) => {
      // Another tab's `forget` leaves a stamp that belongs to no value.
      if (event === 'forgotten') this.timeline.takeStamp(key)
    })
  }

  /** Commits a state that a collection made itself. A request in flight goes on. */
  rewrite(entry: Entry, next: State): void {
    const { store, key, state } = entry
    this.rewriting = true
    try {
      // With no earlier guess, `commit` does not compare the new one with it record by record.
      if (state.guess) commit(entry, { ...state, mutations: [] })
      commit(entry, next)
    } finally {
      this.rewriting = false
    }
    // What an injected cache has evicted stays evicted.
    if (next.data !== state.data && store.items?.get(key)) mirrorItem(entry, next.data)
  }

  private revise(entry: Entry, next: State): State {
    const before = entry.state.data
    const moment = this.timeline.follow(entry, next)
    const { data } = next
    if (!moment?.fetched && isSameValue(before, data)) return next

    const given = data?.value
    for (const member of this.members.values()) {
      guard(() => (next = member.revise(entry, next, moment)))
    }
    // An answer's promise is still to be resolved. Any other would give the value as it came.
    if (!data || moment!.fetched || Object.is(data.value, given)) return next
    data.promise = Promise.resolve(data.value)
    mirrorItem(entry, data)
    // A copy, as storage does not write back the very object that it restored.
    return moment!.outdated ? { ...next, data: { ...data } } : next
  }
}

function isSameValue(a: Data | undefined, b: Data | undefined): boolean {
  return a && b ? Object.is(a.value, b.value) : a === b
}

const hubs = /* @__PURE__ */ new WeakMap<Store, Hub>()

/** The hub of an instance, made on first use. */
export function hubOf(store: Store): Hub {
  let hub = hubs.get(store)
  if (!hub) hubs.set(store, (hub = new Hub(store)))
  return hub
}
