import type { ReadonlySignal } from '@preact/signals-core'
import { untrack } from 'svelte'
import { storeOf } from '../core/cells/store.js'
import type { AnyKey } from '../core/query-key.js'
import { isFunction, noop } from '../core/support/util.js'
import { Binding } from '../signals/views/binding.js'
import {
  bindActions,
  checkKeyFunction,
  toKey,
  type BindingActions,
  type BindingOptions,
  type KeyFunction,
} from '../signals/views/binding-api.js'
import { withContext } from './context.js'
import { followKey } from './follow-key.js'
import { createInitialData } from './initial-data.js'
import { createTrigger, type Trigger } from './tracking.js'
import { View } from './view.js'

/** The options of `createQueryResource`. */
export interface QueryResourceOptions<T = unknown> extends BindingOptions<T> {
  /**
   * Data loaded elsewhere, used as if just fetched when the key has none. A value is for the first
   * key; a function is asked for each key, and gives `undefined` where it has nothing. When what
   * the function gives for a key changes, the new data replaces the key's value.
   */
  readonly initialData?: T | ((key: string) => T | undefined) | undefined
}

/** The current key's state, as reactive fields, and its actions. */
export interface QueryResource<T = unknown> extends BindingActions<T> {
  /** The value, with optimistic updaters applied. */
  readonly data: T | undefined
  /** Tells a cached `undefined` from no value. */
  readonly hasData: boolean
  /**
   * For `{#await}` and `await`: a promise until there is data, and from then on the data itself,
   * so that updates skip the pending block. It rejects if a load leaves nothing to show.
   */
  readonly promise: Promise<T> | T
  /** Why the last load failed, even if it was a refetch and the data stayed. */
  readonly error: unknown
  /** The key has nothing of its own to show, and a request is in flight or about to start. */
  readonly isLoading: boolean
  /** A request is in flight, the first load included. */
  readonly isRefetching: boolean
  /** An async mutation is pending. */
  readonly isMutating: boolean
  /** `data` is the `placeholder`. */
  readonly isPlaceholder: boolean
  /** How many attempts of the request in flight have failed. */
  readonly failureCount: number
  /** `true` without a value. Flips on time. */
  readonly isExpired: boolean
  /** When the value stops being fresh. */
  readonly expiresAt: Date | undefined
  /** When the value was last fetched or written. */
  readonly updatedAt: Date | undefined
}

type SignalOf = (binding: Binding) => ReadonlySignal<unknown>

/** The signal behind each field, and its value while there is no key. */
const FIELDS: Record<
  Exclude<keyof QueryResource, keyof BindingActions | 'promise'>,
  readonly [pick: SignalOf, withoutKey?: unknown]
> = {
  data: [({ data }) => data],
  hasData: [({ hasData }) => hasData, false],
  isPlaceholder: [({ isPlaceholder }) => isPlaceholder, false],
  error: [({ error }) => error],
  isLoading: [({ isLoading }) => isLoading, false],
  isRefetching: [({ cell }) => cell.isRefetching, false],
  isMutating: [({ cell }) => cell.isMutating, false],
  failureCount: [({ cell }) => cell.failureCount, 0],
  isExpired: [({ cell }) => cell.isExpired, true],
  expiresAt: [({ cell }) => cell.expiresAt],
  updatedAt: [({ cell }) => cell.updatedAt],
}

/** Follows a reactive key, and keeps it up to date while its component or a reader is mounted. */
export function createQueryResource<T = unknown>(
  key: KeyFunction<T>,
  options?: QueryResourceOptions<T>,
): QueryResource<T> {
  checkKeyFunction(key)
  const settings = withContext(options as BindingOptions | undefined)
  const currentKey = (): AnyKey | null => toKey((key as KeyFunction)())

  const given: unknown = options?.initialData
  let hasOpened = false
  const initialData = createInitialData(storeOf(settings.query), (name) => {
    if (isFunction(given)) return (given as (key: string) => unknown)(name)
    return hasOpened ? undefined : given
  })
  function open(name: AnyKey, last: View | undefined): View {
    const view = new View(new Binding(name, settings, last?.ended ? undefined : last?.binding))
    initialData.seed(view.binding)
    hasOpened = true
    return view
  }
  const current = followKey(currentKey, open, (view) => initialData.renew(view.binding))

  /** One per field, so that an effect runs again only for the fields that it reads. */
  const triggers: Record<string, Trigger> = {}

  function read(name: string, pick: SignalOf, withoutKey: unknown): unknown {
    const view = current()
    const trigger = (triggers[name] ??= createTrigger())
    trigger.track()
    view?.watch(pick(view.binding), trigger.fire)
    return view ? pick(view.binding).peek() : withoutKey
  }

  const never = new Promise<never>(noop)
  const resource = {
    ...bindActions(() => ({ key: untrack(currentKey), options: settings })),
    get promise() {
      return read('promise', ({ result }) => result, undefined) ? current()?.awaitable() : never
    },
  }
  for (const [name, [pick, withoutKey]] of Object.entries(FIELDS)) {
    const get = (): unknown => read(name, pick, withoutKey)
    Object.defineProperty(resource, name, { get, enumerable: true, configurable: true })
  }
  return resource as QueryResource<T>
}
