import { watch, type MaybeRefOrGetter } from 'vue'
import type { MutateOptions } from '../core/options.js'
import type { AnyKey } from '../core/query-key.js'
import { isFunction, isThenable } from '../core/support/util.js'
import type { MutationFunction } from '../core/writes/mutate.js'
import { Binding } from '../signals/views/binding.js'
import { bindActions, type BindingActions } from '../signals/views/binding-actions.js'
import { FIELDS, type BindingFields } from '../signals/views/binding-fields.js'
import {
  optionsChanged,
  withDefinition,
  type BindingOptions,
} from '../signals/views/binding-options.js'
import { keyRef, type KeyInput } from './key-ref.js'
import { useLifetime } from './lifetime.js'
import { useOptions } from './plugin.js'
import { awaitable, signalRef, type ReadonlyRef } from './refs.js'
import { withoutProxies } from './without-proxies.js'

/** The current key's state, as shallow refs, and its actions. */
export interface QueryRefs<T = unknown> extends FieldRefs<BindingFields<T>>, BindingActions<T> {}

type FieldRefs<Fields> = { readonly [Name in keyof Fields]: ReadonlyRef<Fields[Name]> }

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
  const refs: BindingActions = {
    ...actions,
    mutate: (value, options) => actions.mutate(plainValue(value), plainOptions(options)),
  }
  for (const [name, [pick, withoutKey]] of Object.entries(FIELDS)) {
    Object.assign(refs, { [name]: signalRef(lifetime, pick, withoutKey) })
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
