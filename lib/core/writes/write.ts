import { announce } from '../cells/emit.js'
import type { Entry } from '../cells/entry.js'
import { createData, markAsEdit, save } from '../cells/save.js'
import type { Data, Mutation } from '../cells/state.js'
import { entryOf, type Store } from '../cells/store.js'
import { tagsFor } from '../cells/tags.js'
import { transact } from '../cells/transaction.js'
import type { HydrateOptions } from '../options.js'
import { optionsFor, type AnyKey } from '../query-key.js'
import { supersede } from '../requests/request.js'
import { isThenable } from '../support/util.js'
import { checkOptions, invalid, isExplicit, keyOf } from '../support/validate.js'

/**
 * Stores a value that is newer than any request in flight:
 *
 *     request   |---------------x  aborted; its callers get the written value
 *     write                     |
 */
export function overwrite(entry: Entry, data: Data, tags: readonly string[] | undefined): void {
  const { request } = entry.state
  save(entry, data, tags, true)
  supersede(request, data.value)
}

/** Stores what a caller wrote, and announces it. If an option throws, nothing has changed. */
export function write(
  entry: Entry,
  event: 'mutated' | 'hydrated',
  value: unknown,
  options: HydrateOptions | undefined,
  settled?: Mutation,
): Data {
  const { store, key } = entry
  const freshFor = options?.expiration ? options.expiration(value) : 0
  const data = createData(value, freshFor, entry.state.data?.hints)
  if (event === 'mutated') markAsEdit(data, entry.state.data)
  const tags = tagsFor(value, options?.tags ?? (entry.tags ? undefined : store.settings.tags))
  const { request } = entry.state
  save(entry, data, tags, true, settled)
  announce(store, key, event, value)
  supersede(request, value)
  return data
}

/** The `hydrate` method. */
export function hydrate(
  store: Store,
  keys: AnyKey | readonly AnyKey[],
  item: unknown,
  options?: HydrateOptions,
): void {
  if (!isExplicit(keys)) invalid('keys', keys)
  if (isThenable(item)) invalid('item', item)
  checkOptions(options)
  transact(store, () => {
    const unique = new Map([keys].flat().map((key) => [keyOf(key), key]))
    unique.forEach((given, key) =>
      write(entryOf(store, key), 'hydrated', item, optionsFor(given, options)),
    )
  })
}
