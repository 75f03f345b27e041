import { watch, type MaybeRefOrGetter } from 'vue'
import type { MutateOptions } from '../core/options.js'
import type { AnyKey } from '../core/query-key.js'
import { isFunction, isThenable } from '../core/support/util.js'
import type { MutationFunction } from '../core/writes/mutate.js'
import {
  bindActions,
  withDefinition,
  type BindingActions,
  type BindingOptions,
} from '../signals/views/binding-api.js'
import { Binding } from '../signals/views/binding.js'
import { optionsChanged } from '../signals/views/component-key.js'
import { keyRef, type KeyInput } from './key.js'
import { useLifetime } from './lifetime.js'
import { useOptions } from './plugin.js'
import { awaitable, signalRef, type ReadonlyRef } from './refs.js'
import { withoutProxies } from './without-proxies.js'

/** The current key's state, as shallow refs, and its actions. */
export interface QueryRefs<T = unknown> extends BindingActions<T> {
  /** The value, with optimistic updates applied. */
  readonly data: ReadonlyRef<T | undefined>
  /** Tells a cached `undefined` from no value. */
  readonly hasData: ReadonlyRef<boolean>
  /** Why the last load failed, even if it was a refetch and the data stayed. */
  readonly error: ReadonlyRef<unknown>
  /** The key has nothing of its own to show, and a request is in flight or about to start. */
  readonly isLoading: ReadonlyRef<boolean>
  /** `data` is the `placeholder`. */
  readonly isPlaceholder: ReadonlyRef<boolean>
  /** A request is in flight, the first load included. */
  readonly isRefetching: ReadonlyRef<boolean>
  /** How many attempts of the request in flight have failed. */
  readonly failureCount: ReadonlyRef<number>
  /** An async mutation is pending. */
  readonly isMutating: ReadonlyRef<boolean>
  /** `true` without a value. Flips on time. */
  readonly isExpired: ReadonlyRef<boolean>
  /** When the value stops being fresh. */
  readonly expiresAt: ReadonlyRef<Date | undefined>
  /** When the value was last fetched or written. */
  readonly updatedAt: ReadonlyRef<Date | undefined>
}

/**
 * Follows a key, and keeps it up to date until the effect scope ends. Awaiting the result waits
 * until there is `data` or an `error`.
 */
export function useQuery<T = unknown>(
  key: KeyInput<T>,
  options?: MaybeRefOrGetter<BindingOptions<T> | undefined>,
): QueryRefs<T> & PromiseLike<QueryRefs<T>> {
  const settings = useOptions(options as MaybeRefOrGetter<BindingOptions | undefined>)
  const currentKey = keyRef(key as KeyInput)

  // Not a `computed`: on a server those run again after any change, which would lose the outcome.
  let binding: Binding | undefined
  let boundKey: AnyKey | null = null
  function current(): Binding | undefined {
    const key = currentKey.value
    const options = settings.value
    if (key === null) binding = undefined
    else if (key !== boundKey || options.query !== binding?.options.query) {
      binding = new Binding(key, options, binding)
    }
    boundKey = key
    return binding
  }

  const lifetime = useLifetime(current, (binding) => binding.activate())
  watch(settings, (next) => {
    const binding = current()
    if (binding) binding.options = withDefinition(boundKey, next)
    if (binding === lifetime.active.peek()) optionsChanged(boundKey, next)
  })

  const actions = bindActions(() => ({ key: currentKey.value, options: settings.value }))
  const refs: QueryRefs = {
    ...actions,
    mutate: (value, options) => actions.mutate(plainValue(value), plainOptions(options)),
    data: signalRef(lifetime, ({ data }) => data),
    hasData: signalRef(lifetime, ({ hasData }) => hasData, false),
    error: signalRef(lifetime, ({ error }) => error),
    isLoading: signalRef(lifetime, ({ isLoading }) => isLoading, false),
    isPlaceholder: signalRef(lifetime, ({ isPlaceholder }) => isPlaceholder, false),
    isRefetching: signalRef(lifetime, ({ cell }) => cell.isRefetching, false),
    failureCount: signalRef(lifetime, ({ cell }) => cell.failureCount, 0),
    isMutating: signalRef(lifetime, ({ cell }) => cell.isMutating, false),
    isExpired: signalRef(lifetime, ({ cell }) => cell.isExpired, true),
    expiresAt: signalRef(lifetime, ({ cell }) => cell.expiresAt),
    updatedAt: signalRef(lifetime, ({ cell }) => cell.updatedAt),
  }
  return awaitable(refs as QueryRefs<T>, lifetime)
}

/** What `mutate` takes, a value, a promise or a function, made to give no proxy. */
function plainValue(value: unknown): unknown {
  if (isFunction(value)) {
    return (...args: Parameters<MutationFunction>) =>
      plainResult((value as MutationFunction)(...args))
  }
  return plainResult(value)
}

function plainResult(result: unknown): unknown {
  return isThenable(result) ? Promise.resolve(result).then(withoutProxies) : withoutProxies(result)
}

function plainOptions(options: MutateOptions | undefined): MutateOptions | undefined {
  const optimistic = options?.optimistic
  if (!isFunction(optimistic)) return options
  return { ...options, optimistic: (current) => withoutProxies(optimistic(current)) }
}
