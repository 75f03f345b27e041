import type { Options } from '../options.js'
import { isOffline, unwatchEnvironment, watchEnvironment } from './environment.js'
import { HttpError } from './http-error.js'
import { retryAfter } from './retry-after.js'
import { isFunction, MAX_DELAY } from './util.js'
import { isAmount } from './validate.js'

const LONGEST_RETRY_AFTER = 300_000

/** The HTTP status in an error of ours or of another client, or else 0. */
export function statusOf(error: unknown): number {
  const { status, statusCode, response } = Object(error) as Record<string, unknown>
  return [status, statusCode, (response as Response | undefined)?.status].find(isAmount) ?? 0
}

/** Milliseconds until the next attempt, or `undefined` to give up. */
export function retryDelayFor(
  { retry = 0, retryDelay }: Options,
  failures: number,
  error: unknown,
): number | undefined {
  if ((error as Error | undefined)?.name === 'SchemaError') return undefined
  const status = statusOf(error)
  const hopeless = status >= 400 && status < 500 && status !== 408 && status !== 429
  if (isFunction(retry) ? !retry(failures, error) : hopeless || failures > retry) return undefined
  if (retryDelay !== undefined) {
    return isFunction(retryDelay) ? retryDelay(failures, error) || 0 : retryDelay
  }

  const asked = retryAfter(error instanceof HttpError ? error.headers : undefined)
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
