import type { Request } from '../cells/state.js'
import type { FetcherAdditional } from '../options.js'
import { controllerOf } from './request.js'

/**
 * A fetcher's second argument. `signal` is lazy, and an own property so that it survives a spread.
 * All share one getter, since an object literal with its own is slow to make.
 */
export class Additional implements FetcherAdditional {
  static readonly #signal: PropertyDescriptor = {
    enumerable: true,
    get(this: Additional) {
      return controllerOf(this.#request).signal
    },
  }

  declare readonly signal: AbortSignal
  declare readonly context?: unknown
  readonly #request: Request

  constructor(request: Request) {
    this.#request = request
    Object.defineProperty(this, 'signal', Additional.#signal)
    const { context } = request.entry.store.settings
    if (context !== undefined) this.context = context
  }
}
