import { isFunction, isThenable } from '../core/support/util.js'
import { isString } from '../core/support/validate.js'
import type { Policy } from './options.js'
import { Watchdog } from './watchdog.js'

/** What `localStorage` and `sessionStorage` offer. */
export interface WebStorage {
  readonly length: number
  key(index: number): string | null
  getItem(name: string): string | null
  setItem(name: string, text: string): void
  removeItem(name: string): void
}

/** Any other store of strings. Each method may return a promise. */
export interface StringStorage {
  getItem(name: string): PromiseLike<string | null | undefined> | string | null | undefined
  setItem(name: string, text: string): unknown
  removeItem(name: string): unknown
  keys(): PromiseLike<Iterable<unknown>> | Iterable<unknown>
}

/**
 * Stands between the prefix and the key. No prefix contains it, so the prefix `app` takes neither
 * somebody's `app-theme` nor the records of the prefix `app:admin` for its own.
 */
export const SEPARATOR = '#cq:'

/** Told how a call ended: at once, if the storage is synchronous. A failure is reported already. */
export type Done<T = unknown> = (ending: 'ok' | 'failed' | 'hung', result?: T) => void

/** Tells storage of either kind from other values. */
export function isStorage(value: unknown): boolean {
  const { getItem, setItem, removeItem, keys, key } = Object(value) as Record<string, unknown>
  return [getItem, setItem, removeItem].every(isFunction) && [keys, key].some(isFunction)
}

/** One prefix's part of a storage, by cache key. Its calls neither throw nor hang. */
export class Shelf {
  private readonly policy: Policy
  private readonly stem: string
  private readonly watchdog: Watchdog
  private storage: WebStorage | StringStorage | undefined

  constructor(policy: Policy) {
    this.policy = policy
    this.stem = policy.prefix + SEPARATOR
    this.watchdog = new Watchdog(policy.report)
  }

  /** Lists the keys that have a record. `late` gets a list that comes after `done` has failed. */
  keys(done: (keys: string[]) => void, late?: (keys: string[]) => void): void {
    const own = (names: Iterable<unknown>): string[] =>
      [...names]
        .filter(isString)
        .filter((name) => name.startsWith(this.stem))
        .map((name) => name.slice(this.stem.length))
    this.call(
      (storage) => {
        // By method, not by `in`: a Web Storage shows an item named "keys" as a property.
        const names =
          typeof (storage as StringStorage).keys === 'function'
            ? (storage as StringStorage).keys()
            : namesIn(storage as WebStorage)
        return isThenable(names) ? Promise.resolve(names).then(own) : own(names)
      },
      (_, keys = []) => done(keys),
      late,
    )
  }

  /** Reads a record. */
  get(key: string, done: Done<string | null | undefined>): void {
    this.call((storage) => storage.getItem(this.stem + key), done)
  }

  /** Writes a record, or with no `text` removes it. `late` hears if it lands after `done` has failed. */
  put(key: string, text: string | undefined, done: Done, late: () => void): void {
    const name = this.stem + key
    this.call(
      (storage) => (text === undefined ? storage.removeItem(name) : storage.setItem(name, text)),
      done,
      late,
    )
  }

  private call<T>(
    action: (storage: WebStorage | StringStorage) => T | PromiseLike<T>,
    done: Done<T>,
    late?: (result: T) => void,
  ): void {
    const fail = (error: unknown): void => {
      // An IndexedDB transaction that fails may have no error yet when its wrapper rejects.
      this.policy.report(error ?? new Error('cellquery: storage failed, and gave no reason'))
      done('failed')
    }
    let result: T | PromiseLike<T>
    try {
      const { storage } = this.policy
      result = action((this.storage ??= typeof storage === 'function' ? storage() : storage))
    } catch (error) {
      return fail(error)
    }
    if (!isThenable(result)) return done('ok', result)

    const inTime = this.watchdog.watch(() => done('hung'))
    Promise.resolve(result as PromiseLike<T>).then(
      (value) => (inTime() ? done('ok', value) : late?.(value)),
      (error: unknown) => inTime() && fail(error),
    )
  }
}

/** All the names at once, since any change may reorder them. */
function namesIn(storage: WebStorage): unknown[] {
  return Array.from({ length: storage.length }, (_, index) => storage.key(index))
}
