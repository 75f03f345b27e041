import type { Options } from '../options.js'
import type { KeyCell } from './cell.js'
import { EMPTY, type Data, type Request, type State } from './state.js'
import type { Store } from './store.js'

/** A place in the ring of entries by last use. The store is the ring's fixed point. */
export interface Link {
  older?: Link | undefined
  newer?: Link | undefined
}

/** How the core reaches the active consumers of a key. */
export interface Consumers {
  /** The options of the consumer that joined last, as they are now. */
  readonly options: Options | undefined
  /** The key has a new value, which the consumers' tags and polling may depend on. */
  valueChanged(): void
  /** Fetches in the background, if `replace` then in place of a request in flight. */
  refresh(replace?: boolean): Promise<unknown> | undefined
  /** The value went, by `clear` or else by `forget`. */
  emptied(cleared: boolean): void
}

/**
 * The slot of one key. It lasts as long as the key has any state or a cell. Most keys of a large
 * cache only hold a value, so the optional fields take no room until they are set.
 */
export class Entry implements Link {
  declare readonly store: Store
  declare readonly key: string
  /** The state; or, while it has nothing but a value and there is no cell, only that. */
  declare record: State | Data
  /** Milliseconds after the store's first use: a small integer takes less room than a timestamp. */
  declare usedAt: number

  declare tags?: readonly string[] | undefined
  /** Weak from the first time that the cell is left unwatched, so that one nobody holds is freed. */
  declare cellRef?: { deref(): KeyCell | undefined } | undefined
  /** Strong, and set only while the cell is watched. */
  declare watchedCell?: KeyCell | undefined
  declare consumers?: Consumers | undefined
  /** Tells a suspended render that an attempt has failed and another is planned. */
  declare onRetry?: ((request: Request) => unknown) | undefined
  /** The options of a revalidation that waits for the pending mutations. */
  declare postponed?: Options | undefined
  /** The injected cache's entry whose promise is being unwrapped. */
  declare adopting?: Data | undefined
  declare older?: Link | undefined
  declare newer?: Link | undefined

  constructor(store: Store, key: string) {
    this.store = store
    this.key = key
    this.record = EMPTY
    this.usedAt = 0
  }

  /** The request in flight. Unlike `state`, this makes no object. */
  get request(): Request | undefined {
    return (this.record as Partial<State>).request
  }

  /** The current state. It is the same object from one read to the next only if there is a cell. */
  get state(): State {
    const { record } = this
    if ('mutations' in record) return record
    const { guess, failure, request, mutations } = EMPTY
    return { data: record, guess, failure, request, mutations }
  }
}
