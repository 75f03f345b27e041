import { noop } from './util.js'

/** Why a signal aborted, or else a new `AbortError`: React Native's signals have no `reason`. */
export function abortReason(signal?: AbortSignal): unknown {
  if (signal && 'reason' in signal) return signal.reason
  return AbortSignal.abort?.().reason ?? Object.assign(new Error('Aborted'), { name: 'AbortError' })
}

/** Aborts a controller, whose signal then has a `reason` on every platform. */
export function abortWith(controller: AbortController, reason?: unknown): void {
  const signal: object = controller.signal
  if (!('reason' in signal)) Object.assign(signal, { reason: reason ?? abortReason() })
  controller.abort(reason)
}

/** Follows `promise`, but rejects as soon as `signal` aborts, and then calls `onAbort`. */
export function abortable<T>(
  promise: Promise<T>,
  signal: AbortSignal | undefined,
  onAbort: () => void = noop,
): Promise<T> {
  if (!signal) return promise
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      reject(abortReason(signal))
      onAbort()
    }
    void promise.then(resolve, reject).then(() => signal.removeEventListener('abort', abort))
    if (signal.aborted) abort()
    else signal.addEventListener('abort', abort)
  })
}
