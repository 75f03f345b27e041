import type { AnyMutation } from '../core/extension.js'
import { HttpError } from '../core/index.js'
import { isOffline } from '../core/support/environment.js'
import { retryDelayFor, statusOf } from '../core/support/retry-delay.js'
import { guard, isFunction } from '../core/support/util.js'
import { isString } from '../core/support/validate.js'

/** What is kept of an error, for other tabs and later visits. Its names are a stored format. */
export interface Failure {
  readonly name: string
  readonly message: string
  readonly status?: number | undefined
  readonly body?: unknown
}

/** The longest wait between two attempts, whatever `Retry-After` asks for. */
const LONGEST_DELAY = 300_000

/** The most characters of a response's body that a record keeps. */
const LONGEST_BODY = 10_000

// No standard marks a network error: `fetch` throws a `TypeError` for one, just as a bug does. So
// they are told by their words, which cover browsers, Node, React Native and the common clients.
const NETWORK =
  /network|failed to fetch|fetch failed|load failed|offline|connection|socket|terminated|timed? ?out|^AbortError|\bE(CONN|NOTFOUND|AI_AGAIN|PIPE|HOSTUNREACH|NETUNREACH)/i
const BUG =
  /^(Reference|Syntax|Range|Schema)Error|is not (an? |defined|iterable)|is undefined|is null|cannot (read|set|destructure)/i

/** Whether an error, or one that it wraps, says that the request got no answer. */
function isNetworkError(error: unknown): boolean {
  for (let depth = 0; error && depth < 5; depth++) {
    const { name, message = error, code, cause } = Object(error) as Record<string, unknown>
    const text = [name, message, code].filter(isString).join(' ')
    if (BUG.test(text)) return false
    if (NETWORK.test(text)) return true
    error = cause
  }
  // The connection went during the attempt, which explains an error in any other words.
  return isOffline()
}

/** What follows a failed attempt: a pause, a final failure, or so many milliseconds to the next. */
export function verdictOn(
  { retry, retryDelay }: AnyMutation,
  failures: number,
  error: unknown,
): 'pause' | 'fail' | number {
  const status = statusOf(error)
  if (status === 401) return 'pause'
  if ((error as Error | undefined)?.name === 'SchemaError') return 'fail'
  let isTemporary = status
    ? status === 408 || status === 429 || status >= 500
    : isNetworkError(error)
  if (!isTemporary && !status && isFunction(retry)) {
    guard(() => (isTemporary = retry(failures, error)))
  }
  if (!isTemporary) return 'fail'

  let delay: number | undefined
  guard(() => (delay = retryDelayFor({ retry: Infinity, retryDelay }, failures, error)))
  return Math.min(delay ?? LONGEST_DELAY, LONGEST_DELAY)
}

/** The part of an error that can be stored. */
export function failureOf(error: unknown): Failure {
  const { name, message = error, body } = Object(error) as Record<string, unknown>
  return {
    name: isString(name) ? name : 'Error',
    message: isString(message) ? message : 'The write failed',
    status: statusOf(error) || undefined,
    body: smallJson(body),
  }
}

function smallJson(value: unknown): unknown {
  try {
    const text = JSON.stringify(value)
    return text.length <= LONGEST_BODY ? JSON.parse(text) : undefined
  } catch {
    return undefined
  }
}

/** Tells what `failureOf` returns from other values. */
export function isFailure(value: unknown): value is Failure {
  const { name, message } = Object(value) as Partial<Failure>
  return isString(name) && isString(message)
}

/** An error like the one that was stored. */
export function errorOf({ name, message, status, body }: Failure): Error {
  const error =
    name === 'HttpError'
      ? new HttpError({ status, headers: globalThis.Headers && new Headers() } as Response)
      : new Error()
  return Object.assign(error, { name, message }, status && { status, body })
}

/** What a caller gets whose write was neither sent nor refused. */
export function abortError(message: string): Error {
  return Object.assign(new Error(`cellquery: ${message}`), { name: 'AbortError' })
}
