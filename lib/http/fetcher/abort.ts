import { abortReason } from '../../core/support/abort.js'

/** `signal.throwIfAborted()`, which React Native lacks. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortReason(signal)
}

/** An error like that of `AbortSignal.timeout`. React Native has no `DOMException`. */
export function timeoutError(message: string): Error {
  const name = 'TimeoutError'
  if (globalThis.DOMException) return new DOMException(message, name)
  return Object.assign(new Error(message), { name })
}
