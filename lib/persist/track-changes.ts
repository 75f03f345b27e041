import { attach, identityOf, inspect, knownKeys, type RequestHandle } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { guard } from '../core/support/util.js'
import type { Reader } from './reader.js'
import type { RecordIndex } from './record-index.js'
import type { Writer } from './writer.js'

/** Passes what happens in the cache on to storage, until the returned function is called. */
export function trackChanges(
  query: Query,
  index: RecordIndex,
  reader: Reader,
  writer: Writer,
): () => void {
  /** The keys whose latest request drops their value if it fails. */
  const removedOnError = new WeakSet<object>()

  function noteRequest(request: RequestHandle): void {
    const identity = identityOf(query, request.key)
    if (request.option('removeOnError')) removedOnError.add(identity)
    else removedOnError.delete(identity)
  }

  /** Makes a record match the cache. An event may be out of date by now, so its detail is not used. */
  function copy(key: string): void {
    const { state, tags } = inspect(query, key)
    const { data } = state
    if (data && reader.restored.has(data)) return
    reader.changes?.addKey(key, 'replaced')
    if (data && !data.hints?.noStore) writer.write(key, { data, tags })
    else writer.remove(key)
  }

  /** Expires a record. If its value was evicted, the record is removed rather than read and rewritten. */
  function expire(key: string): void {
    const unread = !inspect(query, key).state.data && !index.records.has(key)
    if (unread && reader.changes) reader.changes.addKey(key, 'invalidated')
    else copy(key)
  }

  const detach = attach(query, {
    event(key, event) {
      switch (event) {
        case 'resolved':
        case 'mutated':
        case 'hydrated':
        case 'forgotten':
          return copy(key)
        case 'invalidated':
          return expire(key)
        case 'error': {
          const { failure, data } = inspect(query, key).state
          if (failure && !data && removedOnError.has(identityOf(query, key))) copy(key)
          return
        }
        case 'evicted': {
          const summary = index.records.get(key)
          if (summary) summary.evicted = true
        }
      }
    },
    // Events cover the keys in the cache and those named outright. A pattern also matches records
    // whose values were evicted or have not been read yet.
    pattern(pattern, change) {
      reader.changes?.addPattern(pattern, change)
      guard(() => {
        for (const key of index.select(pattern)) if (!inspect(query, key).state.data) copy(key)
      })
    },
    beforeFetch(request, proceed) {
      noteRequest(request)
      reader.delay(request, proceed)
    },
    cleared() {
      reader.cancel()
      return writer.clear()
    },
  })

  for (const key of knownKeys(query)) {
    const { request, state } = inspect(query, key)
    if (request) noteRequest(request)
    if (state.data) copy(key)
  }
  return detach
}
