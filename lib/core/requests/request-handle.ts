import type { Data, Hints, Request } from '../cells/state.js'
import type { Options } from '../options.js'
import { detach, isLive, supersede } from './request.js'

/** A request as an add-on sees it. Handles are made on demand, so one request may have several. */
export class RequestHandle {
  readonly key: string
  readonly #request: Request

  constructor(request: Request) {
    this.key = request.entry.key
    this.#request = request
  }

  /** Whether its answer is still wanted. */
  get isLive(): boolean {
    return isLive(this.#request)
  }

  /** What its callers wait for. */
  get promise(): Promise<unknown> {
    return this.#request.outcome.promise
  }

  /** The confirmed value that its key has now. */
  get cached(): Data | undefined {
    return this.#request.entry.state.data
  }

  /** The options that it was made with, without the instance's settings. */
  get options(): Options | undefined {
    return this.#request.options
  }

  /** What the fetcher has learned about the answer. The value is stored with these. */
  get hints(): Hints | undefined {
    return this.#request.hints
  }

  set hints(hints: Hints | undefined) {
    this.#request.hints = hints
  }

  /** When it began. Tab sync ranks its answer by this, so set it back for an answer that is older. */
  get startedAt(): number {
    return this.#request.startedAt
  }

  set startedAt(startedAt: number) {
    Object.assign(this.#request, { startedAt })
  }

  /** An answer from elsewhere will do only if it was asked for after this time. */
  get outdatedUntil(): number {
    if (this.option('fresh')) return this.startedAt
    return Math.max(this.#request.entry.store.discardedAt ?? 0, this.cached?.updatedAt ?? 0)
  }

  /** An option, or else the instance's setting of that name. */
  option(name: 'fresh' | 'stale' | 'removeOnError'): boolean | undefined {
    return this.options?.[name] ?? this.#request.entry.store.settings[name]
  }

  /** Ends a live request by giving its callers `value`, which is not stored. Call it in a `batch`. */
  answer(value: unknown): void {
    supersede(detach(this.#request.entry), value)
  }
}
