import { insist } from '../core/support/refuse.js'
import { guard, isFunction } from '../core/support/util.js'
import { isAmount, isString } from '../core/support/validate.js'
import {
  checkStorage,
  SEPARATOR,
  type StorageOptions,
  type StringStorage,
  type WebStorage,
} from './storage.js'

/** Where and what `persist` stores. */
export interface PersistOptions {
  /** The storage, or a function that returns it: merely reading `localStorage` can throw. */
  readonly storage: WebStorage | StringStorage | (() => WebStorage | StringStorage)
  /** Starts the name of each record. Default `'cellquery'`. */
  readonly prefix?: string | undefined
  /** The version of your data's shape. Records of any other version are dropped. */
  readonly version?: string | number | undefined
  /** Milliseconds that a record is kept after its value was fetched or written. Default one day. */
  readonly maxAge?: number | undefined
  /**
   * How many characters the records may take together, names included. The oldest make room for
   * new ones. Default 2,500,000 for Web Storage, and no limit for any other.
   */
  readonly maxSize?: number | undefined
  /** Whether a value belongs in storage. Asked before storing it, and before restoring it. */
  readonly filter?: ((key: string, value: unknown) => boolean) | undefined
  /** Hears of storage that fails and values that cannot be stored. Default `console.warn`. */
  readonly onError?: ((error: unknown) => void) | undefined
}

/** The options with their defaults filled in, and callbacks that never throw. */
export interface Policy extends StorageOptions {
  readonly version: string
  readonly maxAge: number
  /** Its default depends on the kind of storage, which is known only once that is opened. */
  readonly maxSize: number | undefined
  readonly accepts: (key: string, value: unknown) => boolean
}

const DAY = 86_400_000

/** Checks the options, and fills in the defaults. */
export function policyOf(options: PersistOptions): Policy {
  insist(Object(options) === options, 'options', 'an object, such as { storage: localStorage }')
  const {
    storage,
    prefix = 'cellquery',
    version = '',
    maxAge = DAY,
    maxSize,
    filter = () => true,
    onError = (error) => console.warn(error),
  } = options
  checkStorage(storage)
  insist(
    isString(prefix) && !prefix.includes(SEPARATOR),
    'prefix',
    `a string that does not contain "${SEPARATOR}"`,
  )
  insist(isString(version) || Number.isFinite(version), 'version', 'a string or a number')
  insist(isAmount(maxAge), 'maxAge', 'a number of milliseconds, 0 or more')
  insist(maxSize === undefined || isAmount(maxSize), 'maxSize', 'a number of characters, 0 or more')
  insist(isFunction(filter), 'filter', 'a function (key, value) => boolean')
  insist(isFunction(onError), 'onError', 'a function (error) => void')

  const report = (error: unknown): void => guard(() => onError(error))
  const accepts = (key: string, value: unknown): boolean => {
    try {
      return filter(key, value)
    } catch (error) {
      report(error)
      return false
    }
  }
  return { storage, prefix, version: String(version), maxAge, maxSize, accepts, report }
}
