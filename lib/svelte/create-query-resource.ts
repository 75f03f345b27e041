import type { ReadonlySignal } from '@preact/signals-core'
import { untrack } from 'svelte'
import type { Cell } from '../core/cells/cell.js'
import { storeOf } from '../core/cells/store.js'
import type { AnyKey } from '../core/query-key.js'
import { isFunction, noop } from '../core/support/util.js'
import {
  bindActions,
  checkKeyFunction,
  toKey,
  type BindingActions,
  type BindingOptions,
  type KeyFunction,
} from '../signals/views/binding-api.js'
import { Binding } from '../signals/views/binding.js'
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
  /** `true` without a value. Flips on time. */
  readonly isExpired: boolean
  /** When the value stops being fresh. */
  readonly expiresAt: Date | undefined
  /** When the value was last fetched or written. */
  readonly updatedAt: Date | undefined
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

  function field<Value>(
    name: string,
    pick: (binding: Binding) => ReadonlySignal<Value>,
  ): Value | undefined {
    const view = current()
    const trigger = (triggers[name] ??= createTrigger())
    trigger.track()
    view?.watch(pick(view.binding), trigger.fire)
    return view && pick(view.binding).peek()
  }

  const cellField = <Name extends keyof Cell>(name: Name) =>
    field<unknown>(name, (binding) => binding.cell[name]) as Cell[Name]['value'] | undefined

  const never = new Promise<never>(noop)

  const resource: QueryResource = {
    ...bindActions(() => ({ key: untrack(currentKey), options: settings })),
    get data() {
      return field('data', (binding) => binding.data)
    },
    get hasData() {
      return field('hasData', (binding) => binding.hasData) ?? false
    },
    get promise() {
      return field('promise', (binding) => binding.result) ? current()?.awaitable() : never
    },
    get error() {
      return field('error', (binding) => binding.error)
    },
    get isLoading() {
      return field('isLoading', (binding) => binding.isLoading) ?? false
    },
    get isRefetching() {
      return cellField('isRefetching') ?? false
    },
    get isMutating() {
      return cellField('isMutating') ?? false
    },
    get isExpired() {
      return cellField('isExpired') ?? true
    },
    get expiresAt() {
      return cellField('expiresAt')
    },
    get updatedAt() {
      return cellField('updatedAt')
    },
  }
  return resource as QueryResource<T>
}
