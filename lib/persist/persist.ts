import type { Query } from '../core/query.js'
import { storeOf } from '../core/cells/store.js'
import { Catalog } from './catalog.js'
import { mirror } from './mirror.js'
import { policyOf, type PersistOptions } from './options.js'
import { flushOnHide } from './page.js'
import { Reader } from './reader.js'
import { Shelf } from './storage.js'
import { Writer } from './writer.js'

/** A running `persist`. Its promises never reject: failures go to `onError`. */
export interface Persistence {
  /** Resolves when the stored records are in the cache, or storage has failed. */
  readonly ready: Promise<void>
  /** Writes the waiting changes now, and resolves when storage has them. */
  readonly flush: () => Promise<void>
  /** Starts writing the waiting changes, and then leaves the cache and the records alone. */
  readonly stop: () => void
}

/** Restores a cache from storage, and keeps its confirmed values there from now on. */
export function persist(query: Query, options: PersistOptions): Persistence {
  const store = storeOf(query)
  const policy = policyOf(options)
  const shelf = new Shelf(policy)
  const catalog = new Catalog()
  const writer = new Writer(policy, shelf, catalog)
  const reader = new Reader(store, policy, shelf, catalog, writer)
  const stopMirroring = mirror(store, catalog, reader, writer)
  const stopListening = flushOnHide(writer)

  return {
    ready: reader.restoreAll(),
    flush: () => writer.flush(),
    stop() {
      stopMirroring()
      stopListening()
      reader.cancel()
      void writer.flush()
    },
  }
}
