import type {
  AnyMutation,
  MutationCall,
  MutationHandle,
  OutboxEntry,
} from '../../core/extension.js'
import { rejectQuietly, type Deferred, type Timer } from '../../core/support/util.js'
import { errorOf } from '../errors.js'
import type { Settings } from '../options.js'
import { argsOf, parseRecord, type WriteRecord } from '../storage/record.js'

/** What this tab knows of one write. */
export interface Write {
  readonly id: string
  /** What the app sees of it. */
  entry: OutboxEntry
  /** Its record's `order`. Until it has one, `Infinity`. */
  order: number
  /** Missing if the record cannot be read. */
  record?: WriteRecord
  /** Missing if this release of the app cannot send it. */
  call?: MutationCall
  scope?: string | undefined
  /** Set in the tab that made it, until the promise of that call is settled. */
  caller?: Deferred | undefined
  isFailed: boolean
  /** This tab is writing its record. Meanwhile it is not sent, and what storage says is out of date. */
  isStoring?: boolean
  /** Its record has gone, and it waits to hear why. */
  isMissing?: boolean
  /** Storage has lost its record, so it is sent from memory. */
  isInMemoryOnly?: boolean
  /** This tab has sent it, and is removing its record. */
  isSent?: boolean
  /** Another tab has said that it can send it. */
  isAnnounced?: boolean
  /** Ends the attempt that is under way. */
  controller?: AbortController | undefined
  /** Runs while it waits for its next attempt. */
  timer?: Timer | undefined
}

/** Makes a pending write. Throws what the definition's `scope` or `optimistic` throws. */
export function createWrite(
  core: MutationHandle,
  definition: AnyMutation,
  record: WriteRecord,
  args: unknown,
  knownId?: string,
): Write {
  const scope = core.scopeOf(definition, args)
  const call = core.calls.create(definition, args, knownId)
  const id = call.idempotencyKey
  const entry = entryOf(id, record, args, undefined)
  return { id, entry, order: record.order, record, call, scope, isFailed: false }
}

/** Makes a write from a stored record. One that cannot be sent from here is failed, with the reason. */
export function openWrite(
  core: MutationHandle,
  { definitions }: Settings,
  id: string,
  text: string,
): Write {
  let record: WriteRecord | undefined
  let args: unknown
  try {
    record = parseRecord(text)
    args = argsOf(record)
    const definition = definitions.get(record.name)
    if (!definition) throw new Error(`cellquery: the outbox has no mutation named "${record.name}"`)
    const write = createWrite(core, definition, record, migrate(definition, record, args), id)
    if (!record.failure) return write
    return { ...write, isFailed: true, entry: { ...write.entry, error: errorOf(record.failure) } }
  } catch (error) {
    return unsendableWrite(id, error, record, args)
  }
}

/** A write that is failed in this tab alone. Its record stays as it is, for a release that can send it. */
export function unsendableWrite(
  id: string,
  error: unknown,
  record?: WriteRecord,
  args?: unknown,
): Write {
  return { id, entry: entryOf(id, record, args, error), order: record?.order ?? 0, isFailed: true }
}

/** Rejects the promise of the call that made a write, if that is waiting in this tab. */
export function rejectCaller(write: Write, error: unknown): void {
  if (write.caller) rejectQuietly(write.caller, error)
  write.caller = undefined
}

function entryOf(
  id: string,
  record: WriteRecord | undefined,
  args: unknown,
  error: unknown,
): OutboxEntry {
  const { name = '', createdAt = 0 } = record ?? {}
  return { id, name, args, createdAt, failureCount: 0, error }
}

function migrate(definition: AnyMutation, { name, version }: WriteRecord, args: unknown): unknown {
  const current = definition.version ?? 1
  if (version === current) return args
  if (version < current && definition.migrate) return definition.migrate(args, version)
  const reason = version < current ? 'has no migrate function' : 'cannot read a newer one'
  throw new Error(
    `cellquery: this write is for version ${version} of "${name}", and version ${current} ${reason}`,
  )
}
