/** A record, or some fields of one. */
export type Fields = Readonly<Record<string, unknown>>

/** Gives what stands in a record's place, or `undefined` to take it out. */
export type Replacer = (record: Fields, id: string) => Fields | undefined

/** Gives a record's id, or `undefined` for any other object. */
export type IdOf = (value: Fields) => string | undefined

/** Where an envelope keeps its records. Other fields may hold another kind, with the same ids. */
const ENVELOPE_FIELDS = ['data', 'items', 'results']

/** Tells objects made of fields from arrays, Dates, Responses and the like. */
export function isFields(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === '[object Object]'
}

/**
 * Replaces the records in a record, a list, or an envelope around either. What does not change keeps
 * its identity. In a list that contains `only`, no other record is looked at.
 */
export function mapRecords(value: unknown, idOf: IdOf, replace: Replacer, only?: Fields): unknown {
  if (Array.isArray(value)) {
    return (only && mapOne(value, idOf, replace, only)) ?? mapAll(value, idOf, replace)
  }
  if (!isFields(value)) return value
  const id = idOf(value)
  // An `id` function that joins several fields gives an envelope an id like "undefined:undefined".
  const isEnvelope =
    id === undefined || (id.includes('undefined') && ENVELOPE_FIELDS.some((name) => name in value))
  if (!isEnvelope) return replace(value, id) ?? null

  let envelope = value
  for (const name of ENVELOPE_FIELDS) {
    const part = mapRecords(value[name], idOf, replace, only)
    if (!Object.is(part, value[name])) envelope = { ...envelope, [name]: part }
  }
  return envelope
}

function mapOne(
  list: unknown[],
  idOf: IdOf,
  replace: Replacer,
  record: Fields,
): unknown[] | undefined {
  let index = list.indexOf(record)
  if (index < 0) return undefined
  const next = replace(record, idOf(record)!)
  if (next === record) return list
  const copy = list.slice()
  for (; index >= 0; index = copy.indexOf(record, index)) {
    if (next) copy[index] = next
    else copy.splice(index, 1)
  }
  return copy
}

function mapAll(list: unknown[], idOf: IdOf, replace: Replacer): unknown[] {
  const copy: unknown[] = []
  let changed = false
  for (const item of list) {
    const id = isFields(item) ? idOf(item) : undefined
    const next = id === undefined ? item : replace(item as Fields, id)
    if (id === undefined || next) copy.push(next)
    changed ||= !Object.is(next, item)
  }
  return changed ? copy : list
}
