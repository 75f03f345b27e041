import type { AnyMutation } from '../../core/extension.js'
import { isOffline } from '../../core/support/environment.js'
import { retryDelayFor } from '../../core/support/retry-delay.js'
import { guard, isFunction } from '../../core/support/util.js'
import { isString } from '../../core/support/validate.js'
import { causesOf, errorStatusOf } from '../errors.js'

/** The longest wait between two attempts, whatever `Retry-After` asks for. */
const LONGEST_DELAY = 300_000

/** What `fetch` rejects with when it gets no whole answer, by the standard, and axios when aborted. */
const NO_ANSWER = /^(Type|Abort|Timeout|Network|Canceled)Error$/

/** Some clients throw an error of their own, and keep only a code or the words of the original. */
const NO_ANSWER_TEXT =
  /\bnetwork(?! response)|failed to fetch|\b(fetch|load) failed|offline|timed? ?out|(been|was) aborted|socket|connection (was )?(closed|error|failed|lost|refused|reset)|\bE(CONN|NOTFOUND|AI_AGAIN|PIPE|HOSTUNREACH|NETUNREACH|RR_NETWORK)/i

/**
 * A bug throws a `TypeError` too, and would hold up its queue for ever. These are the engines' words
 * for the usual ones. A bug that is missed here stays pending, with its error on show, and is not lost.
 */
const BUG_TEXT = [
  /^(Reference|Syntax|Range|Schema)Error|^TypeError cellquery:/,
  /is not (an? |iterable)|is (undefined|null)|read.?only|assignment to const/i,
  /can(not|'t) (access|add|assign|convert|define|destructure|mix|read|set|use) /i,
  /circular structure|cyclic|BigInt/,
  // A request that cannot be built, or a body that is read twice.
  /Failed to (construct|execute|parse URL)|Invalid URL|Illegal invocation|invalid (header|value)/i,
  /cannot have (a )?body|already been (consumed|read)|Body is disturbed/,
]

/** Whether an error with no status, or one that it wraps, means that the request got no answer. */
function isNetworkError(error: unknown): boolean {
  for (const { name, message, code, status, cause } of causesOf(error)) {
    // tRPC drops the status of a page that is not its server's, such as a gateway's 502.
    if (name === 'TRPCClientError' && Object(cause).name === 'SyntaxError') return true
    const text = [name, message, code].filter(isString).join(' ')
    if (BUG_TEXT.some((pattern) => pattern.test(text))) return false
    // An XMLHttpRequest with no answer has the status 0.
    if (status === 0 || NO_ANSWER.test(name as string) || NO_ANSWER_TEXT.test(text)) return true
  }
  // The connection went during the attempt, which explains an error of any other kind.
  return isOffline()
}

/** What follows a failed attempt: a pause, a final failure, or so many milliseconds to the next. */
export function verdictOn(
  { retry, retryDelay }: AnyMutation,
  failures: number,
  error: unknown,
): 'pause' | 'fail' | number {
  const status = errorStatusOf(error)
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
