// What the Preact and Vue bindings need in order to follow a key whose options change.
import type { ReadonlySignal } from '@preact/signals-core'
import { storeOf } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import type { AnyKey, KeyLike } from '../../core/query-key.js'
import { keyOf } from '../../core/support/validate.js'
import type { KeyConsumers } from '../consumers/key-consumers.js'
import { withDefinition, type ResolvedOptions } from './binding-api.js'
import { watchAnchor } from './while-watched.js'

/** A key of either kind. `null`, `undefined` and `false` mean "not yet". */
export type MaybeKey<T = unknown> = KeyLike<T> | null | undefined | false

/** The members of a resource or a list, but for disposal, which its component sees to. */
export type Members<Source> = Omit<Source, 'dispose' | symbol>

/** Keeps a resource or a list active, even if nothing reads it, until the result is called. */
export function keepActive(source: { readonly isLoading: ReadonlySignal<boolean> }): () => void {
  return watchAnchor(source.isLoading)
}

/** Has an active key take on a consumer's new `refetchInterval` and `tags`. The rest is read on use. */
export function optionsChanged(key: AnyKey | null, options: ResolvedOptions): void {
  if (key === null) return
  const store = storeOf(options.query)
  const consumers = store.entries.get(keyOf(key))?.consumers as KeyConsumers | undefined
  transact(store, () => {
    consumers?.schedule()
    consumers?.tag(withDefinition(key, options))
  })
}
