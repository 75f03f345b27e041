// How the parts fit: the `Registry` sees each new value of an instance, and its `Timeline` dates it.
// `Records` merges the value's records with those of other keys, sparing the edits in its `EditLog`.
// `PendingChanges` holds the updates and removals that have yet to settle.

import type { Entry } from '../../core/cells/entry.js'
import { addHooks } from '../../core/cells/hooks.js'
import type { State } from '../../core/cells/state.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { deferNotifications, transact } from '../../core/cells/transaction.js'
import { clockTime } from '../../core/features/tab-clock.js'
import type { Query } from '../../core/query.js'
import { refuse } from '../../core/support/refuse.js'
import { guard } from '../../core/support/util.js'
import { isString } from '../../core/support/validate.js'
import type { Collection, CollectionOptions } from './collection.js'
import type { Fields } from './map-records.js'
import { createMethods } from './methods.js'
import { rulesOf, type Rules } from './options.js'
import { PendingChanges } from './pending-changes.js'
import { Records } from './records.js'
import { registryOf, type RegisteredCollection, type Registry } from './registry.js'
import { receiveEdits } from './tab-messages.js'
import type { Recency } from './timeline.js'

/**
 * Makes the keys that `options.keys` matches share their records, for as long as `query` lives.
 * A later call with the same name returns the same collection, so a component may make the call.
 */
export function createCollection<T extends object = Record<string, unknown>, View = unknown>(
  query: Query,
  name: string,
  options: CollectionOptions<T, View>,
): Collection<T> {
  const store = storeOf(query)
  if (!isString(name)) refuse('name', 'a string that names the collection, such as "todos"')
  const rules = rulesOf(options as unknown as CollectionOptions<Fields>)
  const registry = registryOf(store)
  return (registry.byName.get(name) ?? register(store, registry, name, rules))
    .collection as Collection<T>
}

function register(
  store: Store,
  registry: Registry,
  name: string,
  rules: Rules,
): RegisteredCollection {
  const { timeline } = registry
  const records = new Records(registry, rules)
  const changes = new PendingChanges(store, registry, rules, records)

  function revise(entry: Entry, next: State, recency: Recency | undefined): State {
    let merged = false
    guard(() => {
      if (!recency || !rules.matches(entry)) return
      // The data is changed in place, since the writer goes on to use this very object.
      Object.assign(next.data!, records.mergeIn(entry, next.data!, recency))
      merged = true
    })
    if (!merged) records.setHeld(entry)
    return changes.revise(entry, next)
  }

  const registered = {
    revise,
    collection: createMethods(store, name, timeline, rules, records, changes),
  }
  registry.byName.set(name, registered)
  addHooks(store, {
    cleared() {
      records.clear()
      changes.clear()
    },
  })
  receiveEdits(store, name, (edit) => {
    const time = timeline.atStamp(edit.stamp)
    // This moves our clock on, so that our next edit counts as later than this one.
    timeline.now(edit.stamp.time)
    transact(store, () => records.apply({ ...edit, time }))
  })
  // A component may be calling this as it renders, so other components are told a moment later.
  deferNotifications(store, () =>
    transact(store, () => mergeCachedValues(store, registry, registered)),
  )
  return registered
}

/** Takes in the values that were cached before the collection existed, oldest first. */
function mergeCachedValues(
  store: Store,
  registry: Registry,
  registered: RegisteredCollection,
): void {
  const entries = [...store.entries.values()].filter(({ state }) => state.data)
  entries.sort((a, b) => a.state.data!.updatedAt - b.state.data!.updatedAt)
  for (const entry of entries) {
    const { state } = entry
    const data = { ...state.data!, promise: undefined }
    // It is dated at the start of its millisecond, so that a refetch made in the same one is later.
    const time = clockTime(Math.min(data.updatedAt, Date.now()))
    const next = registered.revise(entry, { ...state, data }, { time, knownUntil: time })
    if (!Object.is(data.value, state.data!.value)) registry.rewrite(entry, next)
  }
}
