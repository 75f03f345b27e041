import { untracked } from '@preact/signals-core'
import type { Store } from '../../core/cells/store.js'
import { tabClockOf } from '../../core/features/tab-clock.js'
import { refuse } from '../../core/support/refuse.js'
import { guard, isFunction, isThenable } from '../../core/support/util.js'
import { checkOptions, isBoolean, isSelector } from '../../core/support/validate.js'
import { invalidate } from '../../core/writes/invalidate.js'
import type { Selector } from '../../core/writes/selectors.js'
import type { Collection } from './collection.js'
import { isFields, type Fields } from './map-records.js'
import { toId, type Rules } from './options.js'
import type { PendingChanges } from './pending-changes.js'
import type { Records } from './records.js'
import { sendEdit } from './tab-messages.js'
import type { Timeline } from './timeline.js'

/** Makes the object that `createCollection` returns. */
export function createMethods(
  store: Store,
  name: string,
  timeline: Timeline,
  rules: Rules,
  records: Records,
  changes: PendingChanges,
): Collection<Fields> {
  const confirmed = (id: string): Fields | undefined => records.byId.get(id)?.value

  function edit(id: string, fields: Fields | undefined, toInvalidate: Selector | undefined): void {
    const time = timeline.now()
    const change = { id, fields, time, stamp: { time, tab: tabClockOf(store).tab } }
    records.apply(change)
    sendEdit(store, name, change, records.byId.get(id)?.holders)
    if (toInvalidate !== undefined) guard(() => invalidate(store, toInvalidate))
  }

  function checkFields(id: string, fields: unknown): Fields {
    if (!isFields(fields))
      refuse('fields', 'an object of the fields to set, such as { done: true }')
    // `idOf` may need more fields than these, so without the record it cannot always tell.
    const record = confirmed(id)
    if (record && rules.idOf({ ...record, ...fields }) !== id) {
      refuse('fields', `fields that leave the record's id as ${JSON.stringify(id)}`)
    }
    return { ...fields }
  }

  return {
    peek: (id) => untracked(() => changes.visible(checkId(id))),
    ids: () => [...records.byId.keys()],

    update(given, work, options) {
      const id = checkId(given)
      checkOptions(options, { invalidate: isSelector })
      if (!isFunction(work) && !isThenable(work)) checkFields(id, work)
      const { optimistic } = options ?? {}
      if (optimistic !== undefined && !isFunction(optimistic) && !isFields(optimistic)) {
        refuse('optimistic', 'the fields to show meanwhile, or a function (current) => fields')
      }
      const optimisticFields = (record: Fields | undefined): Fields | undefined =>
        typeof optimistic === 'function' ? record && optimistic(record) : optimistic

      return changes.start({
        id,
        work,
        guess:
          optimistic && ((record) => ({ ...record, ...checkFields(id, optimisticFields(record)) })),
        confirm(result) {
          edit(
            id,
            checkFields(id, result ?? optimisticFields(confirmed(id)) ?? {}),
            options?.invalidate,
          )
          return confirmed(id)
        },
      }) as Promise<Fields | undefined>
    },

    remove(given, work, options) {
      const id = checkId(given)
      checkOptions(options, { invalidate: isSelector })
      if (work !== undefined && !isFunction(work) && !isThenable(work)) {
        refuse('work', 'a promise or a function; options go third')
      }
      const { optimistic = false } = options ?? {}
      if (!isBoolean(optimistic)) refuse('optimistic', 'true or false')

      return changes.start({
        id,
        work,
        guess: optimistic ? () => undefined : undefined,
        confirm: () => edit(id, undefined, options?.invalidate),
      }) as Promise<void>
    },
  }
}

function checkId(id: unknown): string {
  return toId(id) ?? refuse('id', "the record's id, a string or a number")
}
