import { NEVER, type Data, type Snapshot } from '../core/extension.js'
import { encodeValue, reviveValue, type ParsedValue } from '../core/support/codec.js'
import { isStrings } from '../core/support/validate.js'
import type { Policy } from './options.js'

/** The fields of a record beside `value`. These names are a stored format: see docs/reference/formats.md. */
interface Header {
  /** Every format, present or future, has this field and `updatedAt`. */
  readonly format: number
  readonly updatedAt: number
  readonly version: string
  readonly expiresAt: number
  readonly tags?: readonly string[] | undefined
  readonly invalidated?: boolean | undefined
}

const FORMAT = 1

function isTime(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) <= NEVER
}

/** Whether a value is older than `maxAge`, or was dated that far ahead by a wrong clock. */
export function isTooOld(updatedAt: number, { maxAge }: Policy): boolean {
  return Math.abs(Date.now() - updatedAt) >= maxAge
}

/** The `updatedAt` in a record's text, or 0 if it has none. The value is not parsed. */
export function dateOf(text: string): number {
  return Number(/"updatedAt":\s*([\d.]+)/.exec(text)?.[1]) || 0
}

/** The text of a record. Throws if the value cannot be serialised. */
export function encode(key: string, { data, tags }: Snapshot, { version }: Policy): string {
  const { updatedAt, expiresAt, invalidated } = data
  const header: Header = { format: FORMAT, version, updatedAt, expiresAt, tags, invalidated }
  try {
    // The encoded value is JSON already, so it goes in as it is, without a second round of escapes.
    return `${JSON.stringify(header).slice(0, -1)},"value":${encodeValue(data.value)}}`
  } catch (cause) {
    const reason = cause instanceof Error ? `: ${cause.message}` : ''
    throw new Error(`cellquery: cannot store the value of ${JSON.stringify(key)}${reason}`, {
      cause,
    })
  }
}

/**
 * Reads a record. Returns `'outdated'` if it is too old or of another `version`, and `'newer'` if a
 * later release, perhaps in another tab, wrote it in a format we do not know. Throws if it is damaged.
 */
export function decode(key: string, text: string, policy: Policy): Snapshot | 'outdated' | 'newer' {
  try {
    const record = JSON.parse(text) as Header & { value: ParsedValue }
    const { format, version, updatedAt, expiresAt, tags, invalidated } = record
    if (!isTime(updatedAt)) throw new TypeError('It has no date')
    if (isTooOld(updatedAt, policy)) return 'outdated'
    if (format > FORMAT) return 'newer'
    if (format !== FORMAT || !isTime(expiresAt) || !(tags === undefined || isStrings(tags))) {
      throw new TypeError('Its fields are malformed')
    }
    if (version !== policy.version) return 'outdated'

    // If the clock was set back, the value gets no more freshness than it was given.
    const ahead = Math.max(0, updatedAt - Date.now())
    const data: Data = {
      value: reviveValue(record.value),
      updatedAt: updatedAt - ahead,
      expiresAt: expiresAt === NEVER ? NEVER : Math.max(-NEVER, expiresAt - ahead),
      invalidated: invalidated === true,
      hints: undefined,
      promise: undefined,
    }
    return { data, tags }
  } catch (cause) {
    throw new Error(`cellquery: the stored record of ${JSON.stringify(key)} is damaged`, { cause })
  }
}
