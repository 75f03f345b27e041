// What the Preact and Vue bindings need in order to follow a key whose options change.
import { effect, type ReadonlySignal } from '@preact/signals-core'
import { storeOf } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import type { AnyKey, KeyLike } from '../../core/query-key.js'
import { keyOf } from '../../core/support/validate.js'
import type { KeyConsumers } from '../consumers/key-consumers.js'
import { withDefinition, type ResolvedOptions } from './binding-api.js'

/** A key of either kind. `null`, `undefined` and `false` mean "not yet". */
export type MaybeKey<T = unknown> = KeyLike<T> | null | undefined | false

/** The members of a resource or a list, but for disposal, which its component sees to. */
export type Members<Source> = Omit<Source, 'dispose' | symbol>

/** Takes the members that a component gets. */
export function membersOf<Source extends { dispose(): void }>(source: Source): Members<Source> {
  const members = Object.entries(source).filter(([name]) => name !== 'dispose')
  return Object.fromEntries(members) as Members<Source>
}

/** Keeps a resource or a list active, even if nothing reads it, until the result is called. */
export function keepActive({ failureCount }: { failureCount: ReadonlySignal<number> }): () => void {
  return effect(() => {
    try {
      // Any field would do. This one is the cheapest to keep up to date.
      void failureCount.value
    } catch {
      // The key function threw. Readers of the fields get the error, and it may yet give a key.
    }
  })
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
