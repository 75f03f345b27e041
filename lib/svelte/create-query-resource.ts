import type { ReadonlySignal } from '@preact/signals-core'
import { onMount, untrack } from 'svelte'
import { toStore } from 'svelte/store'
import type { Cell } from '../core/cell.js'
import { storeOf } from '../core/store.js'
import { isFunction, isThenable, noop } from '../core/util.js'
import {
  bindActions,
  Binding,
  checkKeyFunction,
  toKey,
  type BindingActions,
  type BindingOptions,
  type KeyFunction,
} from '../signals/binding.js'
import { withContext } from './context.js'
import { View } from './view.js'

/** The options of `createQueryResource`. */
export interface QueryResourceOptions<T = unknown> extends BindingOptions<T> {
  /**
   * Data loaded elsewhere, used as if just fetched when the key has none. A value is for the first
   * key; a function is asked for each key, and gives `undefined` where it has nothing.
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

/** Runs `track` as an effect while the component being set up, if there is one, is mounted. */
function whileMounted(track: () => void): void {
  const effect = (): void => {
    try {
      track()
    } catch {
      // Readers of the fields get this error, where a boundary can catch it.
    }
  }
  try {
    // `toStore` is how code that is not compiled gets an effect.
    onMount(() => toStore(effect).subscribe(noop))
  } catch {
    // There is no component, so only the effects that read the resource keep it active.
  }
}

/** Follows a reactive key, and keeps it up to date while its component or a reader is mounted. */
export function createQueryResource<T = unknown>(
  key: KeyFunction<T>,
  options?: QueryResourceOptions<T>,
): QueryResource<T> {
  checkKeyFunction(key)
  const settings = withContext(options as BindingOptions | undefined)
  const store = storeOf(settings.query)
  const { epoch } = store
  const initialData: unknown = options?.initialData
  const currentKey = (): string | null => toKey((key as KeyFunction)())
  /** More than one while Svelte keeps the old key on screen until an `await` for the new one ends. */
  const active = new Map<string, View>()
  let last: View | undefined

  function initialFor(name: string): unknown {
    if (isFunction(initialData)) return (initialData as (key: string) => unknown)(name)
    return last || store.epoch !== epoch ? undefined : initialData
  }

  function open(name: string): View {
    const binding = new Binding(name, settings, last?.ended ? undefined : last?.binding)
    const initial = initialFor(name)
    if (isThenable(initial)) {
      throw new TypeError('cellquery: invalid initialData: pass a value, not a promise')
    }
    if (initial !== undefined) binding.seed(initial)
    const view: View = new View(binding, (isActive) => {
      if (isActive) active.set(name, view)
      else if (active.get(name) === view) active.delete(name)
    })
    return view
  }

  /** Calls the key function in the reader's own effect, so no field ever lags behind the key. */
  function current(): View | undefined {
    const name = currentKey()
    if (name === null) return undefined
    if (last?.binding.key !== name || last.ended) {
      last = active.get(name) ?? untrack(() => open(name))
    }
    return last
  }

  function field<Value>(pick: (view: View) => ReadonlySignal<Value>): Value | undefined {
    const view = current()
    return view?.read(pick(view))
  }

  const cellField = <Name extends keyof Cell>(name: Name) =>
    field<unknown>((view) => view.binding.cell[name]) as Cell[Name]['value'] | undefined

  const never = new Promise<never>(noop)
  whileMounted(() => current()?.hold())

  const resource: QueryResource = {
    ...bindActions(() => ({ key: untrack(currentKey), options: settings })),
    get data() {
      return field((view) => view.data)
    },
    get hasData() {
      return field((view) => view.hasData) ?? false
    },
    get promise() {
      const view = current()
      return view ? view.awaitable() : never
    },
    get error() {
      return field((view) => view.binding.error)
    },
    get isLoading() {
      return field((view) => view.binding.isLoading) ?? false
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
