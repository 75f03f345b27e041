// How the parts fit: the `Reader` brings records into the cache. A change goes the other way, from
// `trackChanges` to the `Writer`, which batches, the `Quota`, which makes room, the `WriteQueue`,
// which keeps each record's calls in order, and at last the `PrefixedStorage`.

import { attach, checkQuery } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { flushOnHide } from './flush-on-hide.js'
import { policyOf, type PersistOptions } from './options.js'
import { Quota } from './quota.js'
import { Reader } from './reader.js'
import { RecordIndex } from './record-index.js'
import { PrefixedStorage } from './storage.js'
import { trackChanges } from './track-changes.js'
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
  checkQuery(query)
  const policy = policyOf(options)
  const storage = new PrefixedStorage(policy)
  const index = new RecordIndex()
  const quota = new Quota(policy, storage)
  const writer = new Writer(policy, storage, index, quota)
  const reader = new Reader(query, policy, storage, index, writer, quota)
  const stopTracking = trackChanges(query, index, reader, writer)
  const stopListening = flushOnHide(writer)
  const ready = reader.restoreAll()
  const detach = attach(query, { flush: () => ready.then(() => writer.flush()) })

  return {
    ready,
    flush: () => writer.flush(),
    stop() {
      detach()
      stopTracking()
      stopListening()
      reader.cancel()
      void writer.flush()
    },
  }
}
