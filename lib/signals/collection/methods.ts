import { untracked } from '@preact/signals-core'
import { invalidate } from '../../core/writes/invalidate.js'
import { refuse } from '../../core/support/refuse.js'
import type { Selector } from '../../core/writes/selectors.js'
import type { Store } from '../../core/cells/store.js'
import { tabClockOf } from '../../core/features/tab-clock.js'
import { guard, isFunction, isThenable } from '../../core/support/util.js'
import { checkOptions, isBoolean, isSelector } from '../../core/support/validate.js'
import type { Changes } from './changes.js'
import type { Collection } from './collection.js'
import { sendEdit } from './messages.js'
import type { Records } from './records.js'
import { toId, type Rules } from './rules.js'
import { isFields, type Fields } from './shape.js'
import type { Timeline } from './timeline.js'

/** The public face of a collection. */
export function createMethods(
  store: Store,
  name: string,
  timeline: Timeline,
  rules: Rules,
  records: Records,
  changes: Changes,
): Collection<Fields> {
  const confirmed = (id: string): Fields | undefined => records.slots.get(id)?.value

  function edit(id: string, fields: Fields | undefined, stale: Selector | undefined): void {
    const time = timeline.now()
    const made = { id, fields, time, stamp: { time, tab: tabClockOf(store).tab } }
    records.apply(made)
    sendEdit(store, name, made)
    if (stale !== undefined) guard(() => invalidate(store, stale))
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
    ids: () => [...records.slots.keys()],

    update(given, work, options) {
      const id = checkId(given)
      checkOptions(options, { invalidate: isSelector })
      if (!isFunction(work) && !isThenable(work)) checkFields(id, work)
      const { optimistic } = options ?? {}
      if (optimistic !== undefined && !isFunction(optimistic) && !isFields(optimistic)) {
        refuse('optimistic', 'the fields to show meanwhile, or a function (current) => fields')
      }
      const guessed = (record: Fields | undefined): Fields | undefined =>
        typeof optimistic === 'function' ? record && optimistic(record) : optimistic

      return changes.start({
        id,
        work,
        guess: optimistic && ((record) => ({ ...record, ...checkFields(id, guessed(record)) })),
        confirm(result) {
          edit(id, checkFields(id, result ?? guessed(confirmed(id)) ?? {}), options?.invalidate)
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
