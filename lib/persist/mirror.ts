import type { Entry } from '../core/cells/entry.js'
import { subscribeAll, type Tap } from '../core/features/events.js'
import { gateRequests, hearSelectors } from '../core/hooks.js'
import { isExplicit } from '../core/writes/selectors.js'
import type { Request } from '../core/cells/state.js'
import type { Store } from '../core/cells/store.js'
import { guard } from '../core/support/util.js'
import type { Catalog } from './catalog.js'
import type { Reader } from './reader.js'
import type { Writer } from './writer.js'

/** Passes what happens in the cache on to storage, until the returned function is called. */
export function mirror(store: Store, catalog: Catalog, reader: Reader, writer: Writer): () => void {
  /** The entries whose latest request drops their value if it fails. */
  const fragile = new WeakSet<Entry>()

  function noteRequest({ entry, options }: Request): void {
    if (options?.removeOnError ?? store.settings.removeOnError) fragile.add(entry)
    else fragile.delete(entry)
  }

  /** Makes a record match its entry. Events can lag, so the entry is trusted and they are not. */
  function copy(key: string): void {
    const entry = store.entries.get(key)
    const data = entry?.state.data
    if (data && reader.restored.has(data)) return
    reader.news?.noteKey(key, 'replaced')
    if (data && !data.hints?.noStore) writer.write(key, { data, tags: entry.tags })
    else writer.remove(key)
  }

  /** Expires a record. That of a value that is not in memory is not worth reading for this. */
  function expire(key: string): void {
    const unread = !store.entries.get(key)?.state.data && !catalog.cards.has(key)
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
        if (entry?.state.failure && !entry.state.data && fragile.has(entry)) copy(key)
        return
      }
      case 'evicted': {
        const card = catalog.cards.get(key)
        if (card) card.evicted = true
      }
    }
  }

  // Keys that the cache holds or that a selector names come as events. This is for all the others.
  const stopHearing = hearSelectors(store, (event, selector) => {
    if (isExplicit(selector)) return
    reader.news?.notePattern(selector, event)
    guard(() => {
      for (const key of catalog.select(selector)) {
        if (!store.entries.get(key)?.state.data) copy(key)
      }
    })
  })

  const stopHolding = gateRequests(store, 'last', (request, proceed) => {
    noteRequest(request)
    reader.hold(request, proceed)
  })

  const clean = (): Promise<void> => {
    reader.cancel()
    return writer.wipe()
  }

  const stopListening = subscribeAll(store, tap)
  store.cleaners.add(clean)
  for (const { key, state } of store.entries.values()) {
    if (state.request) noteRequest(state.request)
    if (state.data) copy(key)
  }

  return () => {
    stopHolding()
    stopHearing()
    stopListening()
    store.cleaners.delete(clean)
  }
}
