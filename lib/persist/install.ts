import { commit } from '../core/cells/commit.js'
import { emit } from '../core/cells/emit.js'
import type { Entry } from '../core/cells/entry.js'
import { save } from '../core/cells/save.js'
import { isExpired, type Request } from '../core/cells/state.js'
import { touch } from '../core/cells/usage.js'
import { revalidate } from '../core/requests/revalidate.js'
import { overwrite } from '../core/writes/write.js'
import type { Snapshot } from './record.js'

/**
 * Puts a restored value in an entry that has none, without telling other tabs. `waiting` is a request
 * that has not called its fetcher yet. It is answered as if the value had been cached all along.
 */
export function install(
  entry: Entry,
  { data, tags }: Snapshot,
  waiting: Request | undefined,
): void {
  const { store, key, state } = entry
  const { request, failure } = state
  const expired = isExpired(data)
  // The tags of a request in flight are newer than the record's.
  const newTags = request && entry.tags ? undefined : tags
  emit(store, key, 'hydrated', data.value)

  if (request && request === waiting && (!expired || takesStale(request))) {
    overwrite(entry, data, newTags)
    if (expired) void revalidate(entry, request.options)
  } else {
    save(entry, data, newTags, false)
    // Saving clears the error, but a stored value does not show that the server works again.
    if (failure) commit(entry, { ...entry.state, failure })
  }
  // Eviction counts from now, however old the value is.
  touch(entry)
}

function takesStale({ entry, options, outcome }: Request): boolean {
  return !outcome.strict && !!(options?.stale ?? entry.store.settings.stale)
}
