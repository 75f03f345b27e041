import { insist } from '../core/support/refuse.js'
import { isFunction, isThenable } from '../core/support/util.js'
import { isString } from '../core/support/validate.js'
import { Timeouts } from './timeouts.js'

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

/**
 * Told how a call ended: at once, if the storage is synchronous. `'failed'` and `'hung'` have been
 * reported already. A write that ends `'full'` has not, since the caller may be able to make room:
 * its `result` is the error.
 */
export type Done<T = unknown> = (outcome: Outcome, result?: T) => void
type Outcome = 'ok' | 'full' | 'failed' | 'hung'

/** Which storage to use, which part of it, and who hears of its failures. */
export interface StorageOptions {
  readonly storage: WebStorage | StringStorage | (() => WebStorage | StringStorage)
  readonly prefix: string
  readonly report: (error: unknown) => void
}

/** Throws unless this is a storage of either kind, or a function, which should return one. */
export function checkStorage(storage: unknown): void {
  insist(
    isStorage(storage) || isFunction(storage),
    'storage',
    'a Web Storage, an object with getItem, setItem, removeItem and keys, or a function that returns one',
  )
}

function isStorage(value: unknown): boolean {
  const { getItem, setItem, removeItem, keys, key } = Object(value) as Record<string, unknown>
  return [getItem, setItem, removeItem].every(isFunction) && [keys, key].some(isFunction)
}

/** The records under one prefix of a storage. It reaches no others, and never throws or hangs. */
export class PrefixedStorage {
  /** What comes before the key in a record's name. */
  readonly namePrefix: string
  private readonly options: StorageOptions
  private readonly timeouts: Timeouts
  private storage: WebStorage | StringStorage | undefined

  constructor(options: StorageOptions) {
    this.options = options
    this.namePrefix = options.prefix + SEPARATOR
    this.timeouts = new Timeouts(options.report)
  }

  /** How many items a Web Storage holds, under any name. Other storages cannot tell at once. */
  get itemCount(): number | undefined {
    return this.storage && isWebStorage(this.storage) ? this.storage.length : undefined
  }

  /** Lists the keys that have a record. `late` gets a list that comes after `done` has failed. */
  keys(done: (keys: string[], outcome: Outcome) => void, late?: (keys: string[]) => void): void {
    const own = (names: Iterable<unknown>): string[] =>
      [...names]
        .filter(isString)
        .filter((name) => name.startsWith(this.namePrefix))
        .map((name) => name.slice(this.namePrefix.length))
    this.call(
      (storage) => {
        const names = isWebStorage(storage) ? namesIn(storage) : storage.keys()
        return isThenable(names) ? Promise.resolve(names).then(own) : own(names)
      },
      (outcome, keys = []) => done(keys, outcome),
      late,
    )
  }

  /** Reads a record. */
  get(key: string, done: Done<string | null | undefined>): void {
    this.call((storage) => storage.getItem(this.namePrefix + key), done)
  }

  /** Writes a record, or with no `text` removes it. `late` hears if it lands after `done` has failed. */
  put(key: string, text: string | undefined, done: Done, late: () => void): void {
    const name = this.namePrefix + key
    this.call(
      (storage) => (text === undefined ? storage.removeItem(name) : storage.setItem(name, text)),
      done,
      late,
      text !== undefined,
    )
  }

  private call<T>(
    action: (storage: WebStorage | StringStorage) => T | PromiseLike<T>,
    done: Done<T>,
    late?: (result: T) => void,
    isWrite = false,
  ): void {
    const fail = (error: unknown): void => {
      if (isWrite && isQuotaError(error)) return done('full', error as T)
      // An IndexedDB transaction that fails may have no error yet when its wrapper rejects.
      this.options.report(error ?? new Error('cellquery: storage failed, and gave no reason'))
      done('failed')
    }
    let result: T | PromiseLike<T>
    try {
      const { storage } = this.options
      result = action((this.storage ??= typeof storage === 'function' ? storage() : storage))
    } catch (error) {
      return fail(error)
    }
    if (!isThenable(result)) return done('ok', result)

    const inTime = this.timeouts.watch(() => done('hung'))
    Promise.resolve(result as PromiseLike<T>).then(
      (value) => (inTime() ? done('ok', value) : late?.(value)),
      (error: unknown) => inTime() && fail(error),
    )
  }
}

/** Tests for a method, because a Web Storage shows an item named "keys" as a property. */
function isWebStorage(storage: WebStorage | StringStorage): storage is WebStorage {
  return typeof (storage as StringStorage).keys !== 'function'
}

function isQuotaError(error: unknown): boolean {
  return (error as Error | null | undefined)?.name === 'QuotaExceededError'
}

/** Lists all the names at once, since any change may reorder them. */
function namesIn(storage: WebStorage): unknown[] {
  return Array.from({ length: storage.length }, (_, index) => storage.key(index))
}
