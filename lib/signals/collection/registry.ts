import { commit } from '../../core/cells/commit.js'
import type { Entry } from '../../core/cells/entry.js'
import { addHooks } from '../../core/cells/hooks.js'
import type { State } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { subscribeAll } from '../../core/features/events.js'
import { guard } from '../../core/support/util.js'
import { isSameValue } from '../same-value.js'
import { Timeline, type Recency } from './timeline.js'

/** A collection, as the registry sees it. */
export interface RegisteredCollection {
  /** What `createCollection` returns. */
  readonly collection: unknown
  /** Adjusts a key's next state. It has a new value, or else no value and no `recency`. */
  revise(entry: Entry, next: State, recency: Recency | undefined): State
}

/** The collections of one instance. It lets them adjust each new value before it is committed. */
export class Registry {
  readonly byName: Map<string, RegisteredCollection> = new Map()
  readonly timeline: Timeline
  private rewriting = false

  constructor(store: Store) {
    this.timeline = new Timeline(store)
    addHooks(store, { revise: (entry, next) => (this.rewriting ? next : this.revise(entry, next)) })
    subscribeAll(store, (key, event) => {
      // Another tab's `forget` stamps the key too. That stamp must not date the key's next value.
      if (event === 'forgotten') this.timeline.takeStamp(key)
    })
  }

  /** Commits a state that a collection made itself, and so need not adjust. A request goes on. */
  rewrite(entry: Entry, next: State): void {
    const { store, key, state } = entry
    const isEvicted = next.data !== state.data && store.items && !store.items.get(key)
    this.rewriting = true
    try {
      // Dropping the old optimistic value first saves `commit` from comparing it with the new one.
      if (state.guess) commit(entry, { ...state, mutations: [] })
      commit(entry, next)
    } finally {
      this.rewriting = false
    }
    // What an injected cache has evicted stays evicted.
    if (isEvicted) store.items!.delete(key)
  }

  private revise(entry: Entry, next: State): State {
    const before = entry.state.data
    const recency = this.timeline.observe(entry, next)
    const { data } = next
    if (!recency?.fetched && isSameValue(before, data)) return next

    const given = data?.value
    for (const registered of this.byName.values()) {
      guard(() => (next = registered.revise(entry, next, recency)))
    }
    // The value's promise must give the merged value. That of an answer will, as it is still pending.
    if (!data || recency!.fetched || Object.is(data.value, given)) return next
    data.promise = Promise.resolve(data.value)
    // Storage skips the very object that it restored, so a copy makes it save the newer edits.
    return recency!.outdated ? { ...next, data: { ...data } } : next
  }
}

const registries = /* @__PURE__ */ new WeakMap<Store, Registry>()

/** The registry of an instance, made on first use. */
export function registryOf(store: Store): Registry {
  let registry = registries.get(store)
  if (!registry) registries.set(store, (registry = new Registry(store)))
  return registry
}
