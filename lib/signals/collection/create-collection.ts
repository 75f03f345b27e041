import type { Entry } from '../../core/cells/entry.js'
import type { Query } from '../../core/query.js'
import { refuse } from '../../core/support/refuse.js'
import type { State } from '../../core/cells/state.js'
import { storeOf, type Store } from '../../core/cells/store.js'
import { clockTime } from '../../core/features/tab-clock.js'
import { mute, transact } from '../../core/cells/transaction.js'
import { guard } from '../../core/support/util.js'
import { isString } from '../../core/support/validate.js'
import { Changes } from './changes.js'
import type { Collection, CollectionOptions } from './collection.js'
import { hubOf, type Hub, type Member } from './hub.js'
import { receiveEdits } from './messages.js'
import { createMethods } from './methods.js'
import { Records } from './records.js'
import { rulesOf, type Rules } from './rules.js'
import type { Fields } from './shape.js'
import type { Moment } from './timeline.js'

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
  const hub = hubOf(store)
  return (hub.members.get(name) ?? enrol(store, hub, name, rules)).collection as Collection<T>
}

function enrol(store: Store, hub: Hub, name: string, rules: Rules): Member {
  const { timeline } = hub
  const records = new Records(hub, rules)
  const changes = new Changes(store, hub, rules, records)

  function revise(entry: Entry, next: State, moment: Moment | undefined): State {
    let absorbed = false
    guard(() => {
      if (!moment || !rules.matches(entry)) return
      // In place, since whoever is committing goes on to use this object.
      Object.assign(next.data!, records.absorb(entry, next.data!, moment))
      absorbed = true
    })
    if (!absorbed) records.hold(entry)
    return changes.revise(entry, next)
  }

  const member = {
    revise,
    collection: createMethods(store, name, timeline, rules, records, changes),
  }
  hub.members.set(name, member)
  store.cleaners.add(() => {
    records.clear()
    changes.clear()
  })
  receiveEdits(store, name, (edit) => {
    const time = timeline.atStamp(edit.stamp)
    // Our next edit must outrank this one.
    timeline.now(edit.stamp.time)
    transact(store, () => records.apply({ ...edit, time }))
  })
  // Muted, as this may be the middle of a render.
  mute(store, () => transact(store, () => absorbCache(store, hub, member)))
  return member
}

/** Takes in the values that were cached before the collection existed, oldest first. */
function absorbCache(store: Store, hub: Hub, member: Member): void {
  const entries = [...store.entries.values()].filter(({ state }) => state.data)
  entries.sort((a, b) => a.state.data!.updatedAt - b.state.data!.updatedAt)
  for (const entry of entries) {
    const { state } = entry
    const data = { ...state.data!, promise: undefined }
    // The start of its millisecond, so that it does not outrank its own refetch.
    const time = clockTime(Math.min(data.updatedAt, Date.now()))
    const next = member.revise(entry, { ...state, data }, { time, since: time })
    if (!Object.is(data.value, state.data!.value)) hub.rewrite(entry, next)
  }
}
