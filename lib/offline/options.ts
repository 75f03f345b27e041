import type { AnyMutation, MutationHandle, OutboxEntry } from '../core/extension.js'
import type { MutationDefinition } from '../core/index.js'
import { insist } from '../core/support/refuse.js'
import { guard, isFunction } from '../core/support/util.js'
import { isString } from '../core/support/validate.js'
import { checkStorage, type StringStorage, type WebStorage } from '../persist/storage.js'

/** What `createOutbox` takes. */
export interface OutboxOptions {
  /** The storage, or a function that returns it, as for `persist`. The two can share one. */
  readonly storage: WebStorage | StringStorage | (() => WebStorage | StringStorage)
  /** The definitions whose calls go through the outbox. */
  readonly mutations: readonly Pick<MutationDefinition<never>, 'name' | 'send'>[]
  /** The id of the user who is signed in. Nobody else sees or sends these writes. */
  readonly owner: string | number
  /** Hears of writes that fail or meet a 401, and of storage that fails. Default `console.warn`. */
  readonly onError?: ((error: unknown, entry?: OutboxEntry) => void) | undefined
}

/** The options once checked. */
export interface Settings {
  readonly storage: OutboxOptions['storage']
  readonly definitions: ReadonlyMap<string, AnyMutation>
  readonly owner: string
  /** Names the owner's records, lock and channel. It is a stored format: see docs/reference/formats.md. */
  readonly name: string
  /** Calls `onError`, and never throws. */
  readonly report: (error: unknown, entry?: OutboxEntry) => void
}

/** Checks the options, and fills in the defaults. */
export function settingsOf(options: OutboxOptions, core: MutationHandle): Settings {
  insist(Object(options) === options, 'options', 'an object: { storage, mutations, owner }')
  const { storage, mutations, owner, onError = (error) => console.warn(error) } = options
  checkStorage(storage)
  insist(
    Array.isArray(mutations) && mutations.every(core.isDefinition),
    'mutations',
    'an array of what defineMutation returns',
  )
  const definitions = new Map((mutations as AnyMutation[]).map((one) => [one.name, one]))
  insist(definitions.size === new Set(mutations).size, 'mutations', 'no two with the same name')
  insist(
    isString(owner) ? owner !== '' : Number.isFinite(owner),
    'owner',
    'the id of the user who is signed in, as a string or a number',
  )
  insist(isFunction(onError), 'onError', 'a function (error, entry) => void')

  return {
    storage,
    definitions,
    owner: String(owner),
    // With "#" escaped, no owner's prefix can begin the name of another's record.
    name: `cellquery-outbox:${String(owner).replace(/[%#]/g, encodeURIComponent)}`,
    report: (error, entry) => guard(() => onError(error, entry)),
  }
}
