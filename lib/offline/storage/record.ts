import { encodeValue, reviveValue, type ParsedValue } from '../../core/support/codec.js'
import { refuse } from '../../core/support/refuse.js'
import { isString } from '../../core/support/validate.js'
import { isFailure, type Failure } from '../errors.js'

/** What is stored of a write. These names are a stored format: see docs/reference/formats.md. */
export interface WriteRecord {
  readonly format: 1
  /** Writes are sent in rising order. It comes from `Queue.nextOrder`, and need not be a time. */
  readonly order: number
  readonly createdAt: number
  readonly name: string
  /** The `version` of the definition that made `args`. */
  readonly version: number
  readonly args: ParsedValue
  /** Set while the write is in `failed`. */
  readonly failure?: Failure | undefined
}

/** A call's argument as a record holds it. Throws a `TypeError` if it cannot be stored. */
export function encodeArgs(name: string, args: unknown): ParsedValue {
  try {
    return JSON.parse(encodeValue(args)) as ParsedValue
  } catch (cause) {
    const { path } = Object(cause) as { path?: string }
    return refuse(
      `argument of "${name}"${path ? `, at ${path}` : ''}`,
      'data that can be stored, with no function, file or instance of a class',
      { cause },
    )
  }
}

/** A new copy of a record's argument. */
export function argsOf({ args }: WriteRecord): unknown {
  return reviveValue(args)
}

/** Reads a record. Throws if it is damaged, or of a later format. */
export function parseRecord(text: string): WriteRecord {
  let record: Partial<WriteRecord> = {}
  try {
    record = Object(JSON.parse(text)) as WriteRecord
  } catch {
    // It fails the tests below.
  }
  const { format, order, createdAt, name, version, args, failure } = record
  if (format! > 1) throw new Error('cellquery: this write was stored by a newer release')
  const isWhole =
    format === 1 &&
    [order, createdAt, version].every(Number.isSafeInteger) &&
    isString(name) &&
    args !== undefined &&
    (failure === undefined || isFailure(failure))
  if (!isWhole) throw new Error('cellquery: the record of this write is damaged')
  return record as WriteRecord
}
