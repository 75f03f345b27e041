import type { Store } from '../../core/cells/store.js'
import {
  merge,
  type ConsumerOptions,
  type MutateOptions,
  type Options,
} from '../../core/options.js'
import { optionsFor, type DefinedFetcher } from '../../core/query-key.js'
import { read } from '../../core/requests/read.js'
import { quietly } from '../../core/support/util.js'
import { checkOptions } from '../../core/support/validate.js'
import { mutate, type MutationValue } from '../../core/writes/mutate.js'
import { forget } from '../../core/writes/remove.js'

/** What can be done to a consumer's key. */
export interface QueryActions<T = unknown> {
  /** Fetches anew, in place of any request in flight. Its rejection may be ignored. */
  readonly refetch: (options?: Options<T>) => Promise<T>
  /** Writes to the key, as `query.mutate` does. */
  readonly mutate: (value: MutationValue<T>, options?: MutateOptions<T>) => Promise<T>
  /** Removes the key's value. */
  readonly forget: () => Promise<void>
}

/** The actions of a consumer, on whatever key and with whatever options it has when they are called. */
export function createActions(
  store: Store,
  consumer: { readonly key: string | null; readonly options: ConsumerOptions },
): QueryActions {
  const onKey = (action: (key: string) => Promise<unknown>): Promise<unknown> =>
    consumer.key === null
      ? Promise.reject(new Error('cellquery: the key is null'))
      : action(consumer.key)

  return {
    refetch(options) {
      checkOptions(options)
      const merged = merge({ ...consumer.options, signal: undefined } as Options, options)
      return quietly(
        onKey((key) => {
          const promise = read(store, key, { ...merged, fresh: true }, options ?? {})
          const entry = store.entries.get(key)
          const outcome = entry?.consumers && entry.request?.outcome
          if (outcome) outcome.refetches = (outcome.refetches ?? 0) + 1
          return promise
        }),
      )
    },
    mutate: (value, options) =>
      onKey((key) => {
        // A definition's expiration and tags apply to writes, though a consumer's own do not.
        const defined = (consumer.options.fetcher as DefinedFetcher | undefined)?.withOptions?.(key)
        return mutate(store, key, value, optionsFor(defined, options))
      }),
    forget: () => forget(store, consumer.key ?? []),
  }
}
