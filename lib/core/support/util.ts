/** The longest delay that `setTimeout` takes; a longer one fires at once. */
export const MAX_DELAY = 2 ** 31 - 1

/** Does nothing. */
export function noop(): void {}

/** Tells functions from other values. */
export function isFunction(value: unknown): value is (...args: never[]) => unknown {
  return typeof value === 'function'
}

/** Whether a promise would unwrap this value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isFunction((value as { then?: unknown } | undefined)?.then)
}

/** Whether two lists have the very same items, in the same order. */
export function haveSameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false
  let index = 0
  while (index < a.length && Object.is(a[index], b[index])) index++
  return index === a.length
}

/**
 * Runs code whose failure must not disturb us, and reports what it throws. `input` saves a hot path
 * from making a closure.
 */
export function guard<T>(action: (input: T) => unknown, input?: T): void {
  try {
    action(input!)
  } catch (error) {
    try {
      ;(globalThis.reportError ?? console.error)(error)
    } catch (refusal) {
      // Test set-ups make `console.error` throw. That must not leave a change half announced.
      setTimeout(() => {
        throw refusal
      })
    }
  }
}

/** Tells each listener. As on an `EventTarget`, those added or removed meanwhile are left out. */
export function callEach<T>(listeners: Set<T> | undefined, call: (listener: T) => unknown): void {
  for (const listener of Array.from(listeners ?? [])) {
    if (listeners!.has(listener)) guard(call, listener)
  }
}

/** A promise with the functions that settle it. */
export interface Deferred<T = unknown> {
  promise: Promise<T>
  resolve: (value: T) => void
  reject: (reason: unknown) => void
}

/** `Promise.withResolvers`, which Node 20 lacks. */
export function defer<T = unknown>(): Deferred<T> {
  let resolve!: Deferred<T>['resolve']
  let reject!: Deferred<T>['reject']
  const promise = new Promise<T>((onValue, onError) => {
    resolve = onValue
    reject = onError
  })
  return { promise, resolve, reject }
}

/** Lets a promise reject with no listener. */
export function quietly<T>(promise: Promise<T>): Promise<T> {
  promise.catch(noop)
  return promise
}

/** Rejects a promise that may have no listener, without an unhandled rejection. */
export function rejectQuietly(deferred: Deferred, reason: unknown): void {
  void quietly(deferred.promise)
  deferred.reject(reason)
}

/** Calls `action` in a microtask. Unlike `queueMicrotask`, fake timers leave this alone. */
export function soon(action: () => unknown): void {
  void Promise.resolve().then(action)
}

/** A timer that does not keep a Node process alive. */
export function backgroundTimer(action: () => void, delay: number): Timer {
  const timer = setTimeout(action, delay)
  ;(timer as { unref?: () => void }).unref?.()
  return timer
}

/** What `setTimeout` returns on this platform. */
export type Timer = ReturnType<typeof setTimeout>
