import type { Entry } from '../core/cells/entry.js'
import type { Request } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { subscribeAll, type Tap } from '../core/features/events.js'
import { gateRequests, hearSelectors } from '../core/hooks.js'
import { guard } from '../core/support/util.js'
import { isExplicit } from '../core/support/validate.js'
import type { Reader } from './reader.js'
import type { RecordIndex } from './record-index.js'
import type { Writer } from './writer.js'

/** Passes what happens in the cache on to storage, until the returned function is called. */
export function trackChanges(
  store: Store,
  index: RecordIndex,
  reader: Reader,
  writer: Writer,
): () => void {
  /** The entries whose latest request drops their value if it fails. */
  const removedOnError = new WeakSet<Entry>()

  function noteRequest({ entry, options }: Request): void {
    if (options?.removeOnError ?? store.settings.removeOnError) removedOnError.add(entry)
    else removedOnError.delete(entry)
  }

  /** Makes a record match its entry. An event may be out of date by now, so its detail is not used. */
  function copy(key: string): void {
    const entry = store.entries.get(key)
    const data = entry?.state.data
    if (data && reader.restored.has(data)) return
    reader.news?.noteKey(key, 'replaced')
    if (data && !data.hints?.noStore) writer.write(key, { data, tags: entry.tags })
    else writer.remove(key)
  }

  /** Expires a record. If its value was evicted, the record is removed rather than read and rewritten. */
  function expire(key: string): void {
    const unread = !store.entries.get(key)?.state.data && !index.records.has(key)
    if (unread && reader.news) reader.news.noteKey(key, 'invalidated')
    else copy(key)
  }

  const tap: Tap = (key, event) => {
    switch (event) {
      case 'resolved':
      case 'mutated':
      case 'hydrated':
      case 'forgotten':
        return copy(key)
      case 'invalidated':
        return expire(key)
      case 'error': {
        const entry = store.entries.get(key)
        if (entry?.state.failure && !entry.state.data && removedOnError.has(entry)) copy(key)
        return
      }
      case 'evicted': {
        const summary = index.records.get(key)
        if (summary) summary.evicted = true
      }
    }
  }

  // Events cover the keys in the cache and those named outright. A pattern also matches records
  // whose values were evicted or have not been read yet.
  const stopHearing = hearSelectors(store, (event, selector) => {
    if (isExplicit(selector)) return
    reader.news?.notePattern(selector, event)
    guard(() => {
      for (const key of index.select(selector)) {
        if (!store.entries.get(key)?.state.data) copy(key)
      }
    })
  })

  const stopDelaying = gateRequests(store, 'last', (request, proceed) => {
    noteRequest(request)
    reader.delay(request, proceed)
  })

  const clean = (): Promise<void> => {
    reader.cancel()
    return writer.clear()
  }

  const stopListening = subscribeAll(store, tap)
  store.cleaners.add(clean)
  for (const { key, state } of store.entries.values()) {
    if (state.request) noteRequest(state.request)
    if (state.data) copy(key)
  }

  return () => {
    stopDelaying()
    stopHearing()
    stopListening()
    store.cleaners.delete(clean)
  }
}
