import { retryAfter } from './retry-after.js'
import { isOffline, unwatchEnvironment, watchEnvironment } from '../support/environment.js'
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

  const asked = retryAfter(headers)
  if (asked !== undefined) return asked > LONGEST_RETRY_AFTER ? undefined : asked
  return Math.min(500 * 2 ** failures, 30_000) * (1 - Math.random() / 4)
}

/** Calls `action` after `delay`, once the app is online, unless `signal` aborts first. */
export function waitToRetry(delay: number, signal: AbortSignal, action: () => void): void {
  const listener = {
    wake(): void {
      if (isOffline()) return watchEnvironment(listener)
      stop()
      action()
    },
  }
  const timer = setTimeout(() => listener.wake(), Math.min(delay, MAX_DELAY))
  const stop = (): void => {
    clearTimeout(timer)
    unwatchEnvironment(listener)
    signal.removeEventListener('abort', stop)
  }
  signal.addEventListener('abort', stop)
}
