import { signal, type Signal } from '@preact/signals-core'
import { toValue, watch, type MaybeRefOrGetter } from 'vue'
import type { Query } from '../core/query.js'
import type { AnyKey } from '../core/query-key.js'
import { followPages, type SignalPages } from '../signals/pages/create-pages.js'
import { checkNext, type PagesOptions } from '../signals/pages/next-key.js'
import {
  optionsChanged,
  withDefinition,
  type BindingOptions,
} from '../signals/views/binding-options.js'
import type { Members } from '../signals/views/follow.js'
import type { KeySource } from '../signals/views/key-source.js'
import { keepActive } from '../signals/views/while-watched.js'
import { keyRef, type KeyInput } from './key-ref.js'
import { useLifetime } from './lifetime.js'
import { useOptions } from './plugin.js'
import { awaitable, refsOf, type Refs } from './refs.js'

/** A list of pages, as shallow refs, and its actions. */
export interface InfiniteQueryRefs<T = unknown> extends Refs<Members<SignalPages<T>>> {}

type List = Members<SignalPages>

/**
 * Follows a list from its first key, and keeps it up to date until the effect scope ends. Awaiting
 * the result waits until there is a first page or an `error`.
 */
export function useInfiniteQuery<T = unknown>(
  firstKey: KeyInput<T>,
  options: MaybeRefOrGetter<PagesOptions<T> & BindingOptions<T>>,
): InfiniteQueryRefs<T> & PromiseLike<InfiniteQueryRefs<T>> {
  const settings = useOptions(() => {
    const given = toValue(options) as PagesOptions
    checkNext(given)
    return given
  })
  const currentKey = keyRef(firstKey as KeyInput)

  const optionsFor = (page: AnyKey): PagesOptions => withDefinition(page, settings.value)

  let list:
    | { readonly query: Query; readonly key: Signal<AnyKey | null>; readonly members: List }
    | undefined
  function current(): List {
    const { query } = settings.value
    if (list?.query !== query) {
      // Each instance has its own signal, so that the last one's list never requests a new key.
      const key = signal<AnyKey | null>(null)
      list = { query, key, members: followPages(query, key as KeySource, optionsFor) }
    }
    const { key, members } = list
    key.value = currentKey.value
    return members
  }

  const lifetime = useLifetime(current, keepActive)
  watch(settings, (next) => lifetime.active.peek() && optionsChanged(currentKey.value, next))
  return awaitable(refsOf(lifetime) as InfiniteQueryRefs<T>, lifetime)
}
