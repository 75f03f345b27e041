import { HttpError } from './http-error.js'
import type { Options } from '../options.js'
import { isFunction, MAX_DELAY } from '../support/util.js'

const LONGEST_RETRY_AFTER = 300_000

/** Milliseconds until the next attempt, or `undefined` to give up. */
export function retryDelayFor(
  { retry = 0, retryDelay }: Options,
  failures: number,
  error: unknown,
): number | undefined {
  const { status = 0, headers } = error instanceof HttpError ? error : {}
  const hopeless = status >= 400 && status < 500 && status !== 408 && status !== 429
  if (isFunction(retry) ? !retry(failures, error) : hopeless || failures > retry) return undefined
  if (retryDelay !== undefined) {
    return isFunction(retryDelay) ? retryDelay(failures, error) || 0 : retryDelay
  }

  // Seconds, or a date. The letter keeps `Date.parse` from finding a year in a bad number.
  const header = headers?.get('retry-after') ?? ''
  const asked = /[a-z]/i.test(header) ? Date.parse(header) - Date.now() : parseFloat(header) * 1000
  if (asked > LONGEST_RETRY_AFTER) return undefined
  if (asked >= 0) return asked
  return Math.min(500 * 2 ** failures, 30_000) * (1 - Math.random() / 4)
}

/** Calls `action` after `delay`, once the browser is online, unless `signal` aborts first. */
export function waitToRetry(delay: number, signal: AbortSignal, action: () => void): void {
  const stop = (): void => clearTimeout(timer)
  const timer = setTimeout(
    () => {
      signal.removeEventListener('abort', stop)
      if (globalThis.navigator?.onLine !== false) action()
      else addEventListener('online', action, { once: true, signal })
    },
    Math.min(delay, MAX_DELAY),
  )
  signal.addEventListener('abort', stop)
}
