import type { Entry } from '../../core/cells/entry.js'
import type { Store } from '../../core/cells/store.js'
import { subscribeAll } from '../../core/features/events.js'
import { post } from '../../core/features/tabs.js'
import { cloneable } from '../../core/support/cloning.js'
import { isString } from '../../core/support/validate.js'
import type { Edit } from './edit-log.js'
import { isFields, type Fields } from './map-records.js'

/** An edit on its way to other tabs. Its names are a wire format: see docs/reference/formats.md. */
interface Message {
  readonly version: number
  readonly id: string
  /** `null` for a removal. */
  readonly fields: Fields | null
  readonly time: number
  readonly tab: number
}

const VERSION = 1
const KEY_PREFIX = 'cellquery:collection:'

/**
 * Tells other tabs of an edit. Whole values are not sent, because two tabs that edit different
 * records of one list would then lose one of the edits. If cloning would spoil the fields, the
 * other tabs fetch the keys that hold the record.
 */
export function sendEdit(
  store: Store,
  name: string,
  { id, fields, stamp }: Edit,
  holders: Iterable<Entry> = [],
): void {
  if (store.settings.broadcast && !cloneable(fields)) {
    for (const { key } of holders) post(store, key, 'invalidated')
    return
  }
  const message: Message = { version: VERSION, id, fields: fields ?? null, ...stamp }
  post(store, KEY_PREFIX + name, 'mutated', message, undefined, true)
}

/** Listens for other tabs' edits. A malformed message is ignored. */
export function receiveEdits(
  store: Store,
  name: string,
  listener: (edit: Omit<Edit, 'time'>) => void,
): void {
  const ownKey = KEY_PREFIX + name
  subscribeAll(store, (key, event, detail) => {
    if (key !== ownKey || event !== 'mutated') return
    const { version, id, fields, time, tab } = Object(detail) as Message
    if (version !== VERSION || !isString(id) || (fields !== null && !isFields(fields))) return
    if (!Number.isSafeInteger(time) || !Number.isFinite(tab)) return
    listener({ id, fields: fields ?? undefined, stamp: { time, tab } })
  })
}
