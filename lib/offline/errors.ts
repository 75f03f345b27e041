import { HttpError } from '../core/index.js'
import { statusOf } from '../core/support/retry-delay.js'
import { isString } from '../core/support/validate.js'

/** What is kept of an error, for other tabs and later visits. Its names are a stored format. */
export interface Failure {
  readonly name: string
  readonly message: string
  readonly status?: number | undefined
  readonly body?: unknown
}

/** The most characters of a response's body that a record keeps. */
const LONGEST_BODY = 10_000

/** An error and those that it wraps, outermost first. A thrown string counts as a message. */
export function causesOf(error: unknown): Record<string, unknown>[] {
  const causes: Record<string, unknown>[] = []
  while (error && causes.length < 5) {
    causes.push(isString(error) ? { message: error } : Object(error))
    error = causes.at(-1)!.cause
  }
  return causes
}

/** The status with which a server refused a request, or else 0. A 200 that was cut short is no refusal. */
export function errorStatusOf(error: unknown): number {
  const statuses = causesOf(error).flatMap((cause) => [
    statusOf(cause),
    // tRPC keeps its server's status in `data`, and a gateway's response in `meta`.
    statusOf({ status: Object(cause.data).httpStatus }),
    statusOf(cause.meta),
  ])
  return statuses.find((status) => status >= 300) ?? 0
}

/** The part of an error that can be stored. */
export function failureOf(error: unknown): Failure {
  const { name, message = error, body } = Object(error) as Record<string, unknown>
  return {
    name: isString(name) ? name : 'Error',
    message: isString(message) ? message : 'The write failed',
    status: errorStatusOf(error) || undefined,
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
