import { followPages, type SignalPages } from '../signals/pages/create-pages.js'
import { checkNext, type PagesOptions } from '../signals/pages/next-key.js'
import type { BindingOptions } from '../signals/views/binding-options.js'
import type { Members } from '../signals/views/follow.js'
import { useOptions } from './query-provider.js'
import { useKey, type KeyInput } from './use-key.js'

/** The signals and actions of a list of pages. They are the same on every render. */
export interface Pages<T = unknown> extends Members<SignalPages<T>> {}

/** Keeps a list of pages up to date while the component is mounted. */
export function usePages<T = unknown>(
  firstKey: KeyInput<T>,
  options: PagesOptions<T> & BindingOptions<T>,
): Pages<T> {
  checkNext(options)
  const resolved = useOptions(options as PagesOptions)
  return useKey(followPages<unknown>, firstKey as KeyInput, resolved) as Pages<T>
}
