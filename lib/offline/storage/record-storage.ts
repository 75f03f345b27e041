import type { Box } from '../../core/extension.js'
import { noop } from '../../core/support/util.js'
import { PrefixedStorage } from '../../persist/storage.js'
import type { Settings } from '../options.js'
import type { WriteRecord } from './record.js'

/** One owner's records, by id. Its promises never reject, and its failures go to `onError`. */
export class RecordStorage {
  private readonly storage: PrefixedStorage
  private readonly report: Settings['report']
  private lastError: unknown

  constructor({ storage, name, report }: Settings) {
    this.report = report
    this.storage = new PrefixedStorage({
      storage,
      prefix: name,
      report: (error) => report((this.lastError = error)),
    })
  }

  /** The ids that have a record, or `undefined` if storage failed. */
  ids(): Promise<string[] | undefined> {
    return new Promise((resolve) =>
      this.storage.keys((ids, outcome) => resolve(outcome === 'ok' ? ids : undefined)),
    )
  }

  /** A record's text, `null` if there is none, or `undefined` if storage failed. */
  read(id: string): Promise<string | null | undefined> {
    return new Promise((resolve) =>
      this.storage.get(id, (outcome, text) =>
        resolve(outcome === 'ok' ? (text ?? null) : undefined),
      ),
    )
  }

  /** Stores a record, and gives the error if that fails. `late` hears if it lands after all. */
  write(id: string, record: WriteRecord, late: () => void = noop): Promise<Box | undefined> {
    return new Promise((resolve) =>
      this.storage.put(
        id,
        JSON.stringify(record),
        (outcome, error) => {
          if (outcome === 'full') this.report(error)
          resolve(outcome === 'ok' ? undefined : { value: error ?? this.lastError })
        },
        late,
      ),
    )
  }

  /** Removes a record. */
  remove(id: string): Promise<void> {
    return new Promise((resolve) => this.storage.put(id, undefined, () => resolve(), noop))
  }
}
