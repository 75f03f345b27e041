/** An error like the platform's own of that name. React Native has no `DOMException`. */
export function namedError(name: 'QuotaExceededError' | 'TimeoutError', message: string): Error {
  return typeof DOMException === 'function'
    ? new DOMException(message, name)
    : Object.assign(new Error(message), { name })
}
