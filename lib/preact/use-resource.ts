import type { BindingOptions } from '../signals/views/binding-options.js'
import { followResource, type SignalResource } from '../signals/views/create-resource.js'
import type { Members } from '../signals/views/follow.js'
import { useOptions } from './query-provider.js'
import { useKey, type KeyInput } from './use-key.js'

/** The signals and actions of the current key. They are the same on every render. */
export interface Resource<T = unknown> extends Members<SignalResource<T>> {}

/** Keeps a key up to date while the component is mounted. It never renders the component itself. */
export function useResource<T = unknown>(
  key: KeyInput<T>,
  options?: BindingOptions<T>,
): Resource<T> {
  const resolved = useOptions(options as BindingOptions | undefined)
  return useKey(followResource<unknown>, key as KeyInput, resolved) as Resource<T>
}
