import { untrack } from 'svelte'
import { storeOf } from '../core/cells/store.js'
import type { AnyKey } from '../core/query-key.js'
import { isFunction, noop } from '../core/support/util.js'
import { Binding } from '../signals/views/binding.js'
import { bindActions, type BindingActions } from '../signals/views/binding-actions.js'
import { FIELDS, type BindingFields, type SignalOf } from '../signals/views/binding-fields.js'
import type { BindingOptions } from '../signals/views/binding-options.js'
import { checkKeyFunction, toKey, type KeyFunction } from '../signals/views/key-source.js'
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
export interface QueryResource<T = unknown> extends BindingFields<T>, BindingActions<T> {
  /**
   * For `{#await}` and `await`: a promise until there is data, and from then on the data itself,
   * so that updates skip the pending block. It rejects if a load leaves nothing to show.
   */
  readonly promise: Promise<T> | T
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
