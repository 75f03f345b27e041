// React Native has no `DOMException`, and its `AbortSignal` has no `reason` or `throwIfAborted`.

/** Throws the signal's reason if it has aborted. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw reasonOf(signal)
}

/** Why a signal aborted. */
export function reasonOf(signal: AbortSignal): unknown {
  return signal.reason === undefined
    ? namedError('The request was aborted', 'AbortError')
    : signal.reason
}

/** An error like that of `AbortSignal.timeout`. */
export function timeoutError(message: string): Error {
  return namedError(message, 'TimeoutError')
}

function namedError(message: string, name: string): Error {
  if (globalThis.DOMException) return new DOMException(message, name)
  return Object.assign(new Error(message), { name })
}
