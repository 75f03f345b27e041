import { signal, type Signal } from '@preact/signals-core'
import type { Consumers, Entry } from '../../core/cells/entry.js'
import { isExpired } from '../../core/cells/state.js'
import { lookup } from '../../core/cells/store.js'
import { addTags } from '../../core/cells/tags.js'
import { transact } from '../../core/cells/transaction.js'
import { touch } from '../../core/cells/usage.js'
import type { ConsumerOptions } from '../../core/options.js'
import { readEntry } from '../../core/requests/read.js'
import { revalidate } from '../../core/requests/revalidate.js'
import {
  hasUser,
  isHidden,
  unwatchEnvironment,
  watchEnvironment,
  type EnvironmentListener,
} from '../../core/support/environment.js'
import { guard, isFunction, MAX_DELAY, noop, soon, type Timer } from '../../core/support/util.js'
import { isAmount } from '../../core/support/validate.js'
import { excluding, including, membersOf, type SmallSet } from './small-set.js'

const DEFAULT_FOCUS_INTERVAL = 5000

/** One active user of a key. */
export interface Consumer {
  /** Its latest options. After changing `refetchInterval`, call `schedule` on its consumers. */
  readonly options: ConsumerOptions
  /** Takes over background fetches, for a consumer that must order them, as a list of pages does. */
  readonly refresh?: Consumers['refresh']
}

/** All the active consumers of one key, so that each job is done once for them all. */
export class KeyConsumers implements Consumers, EnvironmentListener {
  readonly #entry: Entry
  #consumers: SmallSet<Consumer>
  #focusSignal: Signal<number> | undefined
  #pollEvery = Infinity
  #pollTimer: Timer | undefined
  #polledAt = 0
  /** The interval was worked out in this task, and will be again when the task ends. */
  #rescheduling = false
  /** A `fresh` request began in this very task, and consumers that arrive with it share it. */
  #renewed = false
  #hasTags = false
  #pollsByValue = false

  constructor(entry: Entry) {
    this.#entry = entry
    // On a server, the shared list of listeners would keep a dropped instance alive.
    if (hasUser()) watchEnvironment(this)
  }

  /** When focus last revalidated the key. Made on first use, to keep mounting light. */
  get focusedAt(): Signal<number> {
    return (this.#focusSignal ??= signal(-Infinity))
  }

  get options(): ConsumerOptions | undefined {
    return membersOf(this.#consumers).at(-1)?.options
  }

  valueChanged(): void {
    if (this.#pollsByValue) this.#retime()
    this.#addTags()
  }

  #addTags(): void {
    if (!this.#hasTags) return
    for (const { options } of membersOf(this.#consumers)) addTags(this.#entry, options.tags)
  }

  /** Takes on a consumer's `tags`. Call it again when they may have changed. */
  tag({ tags }: ConsumerOptions): void {
    if (tags) this.#hasTags = true
    addTags(this.#entry, tags)
  }

  /** The least that any consumer asks for. */
  least(measure: (options: ConsumerOptions) => number): number {
    return membersOf(this.#consumers).reduce(
      (min, { options }) => Math.min(min, measure(options)),
      Infinity,
    )
  }

  /** Adds a consumer. It does not fetch: see `load`. */
  join(consumer: Consumer): void {
    this.#consumers = including(this.#consumers, consumer)
    this.tag(consumer.options)
    const every = this.#intervalOf(consumer.options)
    if (every < this.#pollEvery) this.#pollAt(every)
  }

  /** Removes a consumer. A request in flight goes on. */
  leave(consumer: Consumer): void {
    if (!this.#consumers) return
    this.#consumers = excluding(this.#consumers, consumer)
    if (this.#consumers) {
      if (this.#pollEvery < Infinity) this.schedule()
      return
    }
    clearInterval(this.#pollTimer)
    this.#pollEvery = Infinity
    unwatchEnvironment(this)
    this.#entry.consumers = undefined
    const { request } = this.#entry
    if (request) request.outcome.abandoned = true
    touch(this.#entry)
  }

  /**
   * Queries the key for a consumer that has just become active. Returns a promise, which never
   * rejects, only if the value is yet to be unwrapped from an injected cache.
   */
  load(
    options: ConsumerOptions,
    fresh = options.fresh ?? this.#entry.store.settings.fresh,
  ): Promise<unknown> | undefined {
    const entry = this.#entry
    const renew = fresh && !(this.#renewed && entry.state.request)
    if (renew) {
      this.#renewed = true
      soon(() => (this.#renewed = false))
    }
    const promise = readEntry(entry, options, renew)
    const outcome = entry.request?.outcome
    // A consumer waits only while it is active, which `entry.consumers` already tells.
    if (outcome?.promise === promise) outcome.callers--
    else if (entry.adopting) return promise.catch(noop)
    return undefined
  }

  /** Polls at the shortest interval that any consumer asks for. */
  schedule(): void {
    // Thousands may leave at once, and looking at all the rest each time would be quadratic.
    if (this.#rescheduling) return
    this.#rescheduling = true
    this.#retime()
    soon(() => {
      this.#rescheduling = false
      this.#retime()
    })
  }

  refresh(replace?: boolean): Promise<unknown> | undefined {
    const work: unknown[] = []
    let latest: Consumer | undefined
    for (const consumer of membersOf(this.#consumers)) {
      if (consumer.refresh) work.push(consumer.refresh(replace))
      else latest = consumer
    }
    if (latest) work.push(revalidate(this.#entry, latest.options, replace))
    return Promise.allSettled(work)
  }

  emptied(cleared: boolean): void {
    this.#addTags()
    if (cleared || this.#any((options) => options.clearOnForget)) void this.refresh()
  }

  wake(reconnected: boolean): void {
    const { store, watchedCell } = this.#entry
    // Timers stand still while a computer sleeps, so both of these go by the wall clock.
    if (watchedCell && store.timed.has(watchedCell)) watchedCell.isExpired.peek()
    if (Date.now() - this.#polledAt >= this.#pollEvery && !isHidden()) {
      this.#pollAt(this.#pollEvery)
      void this.refresh()
    }

    if (this.#entry.state.request || !isExpired(lookup(this.#entry))) return
    if (reconnected) {
      if (this.#any((options) => options.refetchOnConnect ?? true)) void this.refresh()
    } else if (
      this.#any((options) => options.refetchOnFocus ?? true) &&
      // The clock may have been set back.
      Math.abs(Date.now() - this.focusedAt.peek()) >= this.least(focusPauseOf)
    ) {
      transact(store, () => {
        this.focusedAt.value = Date.now()
        void this.refresh()
      })
    }
  }

  /** Takes on the shortest interval. Returns whether that is a change. */
  #retime(): boolean {
    const every = this.least((options) => this.#intervalOf(options))
    const changed = every !== this.#pollEvery
    if (changed) this.#pollAt(every)
    return changed
  }

  #pollAt(every: number): void {
    this.#pollEvery = every
    this.#polledAt = Date.now()
    clearInterval(this.#pollTimer)
    if (every < Infinity)
      this.#pollTimer = setInterval(() => this.#poll(), Math.min(every, MAX_DELAY))
  }

  #poll(): void {
    if (this.#rescheduling && this.#retime()) return
    // While hidden, only the consumers that ask for it poll, at their own interval.
    const every = isHidden()
      ? this.least((options) => (options.refetchWhileHidden ? this.#intervalOf(options) : Infinity))
      : this.#pollEvery
    if (every > Math.min(this.#pollEvery, MAX_DELAY) && Date.now() - this.#polledAt < every) return
    this.#polledAt = Date.now()
    void this.refresh()
  }

  #intervalOf({ refetchInterval }: ConsumerOptions): number {
    if (!isFunction(refetchInterval)) return refetchInterval || Infinity
    this.#pollsByValue = true
    const { data } = this.#entry.state
    let every: unknown
    if (data) guard(() => (every = refetchInterval(data.value)))
    return (isAmount(every) && every) || Infinity
  }

  #any(test: (options: ConsumerOptions) => unknown): boolean {
    return membersOf(this.#consumers).some(({ options }) => test(options))
  }
}

/** Least milliseconds between revalidations by focus; `Infinity` for a consumer that wants none. */
export function focusPauseOf({
  refetchOnFocus = true,
  focusInterval = DEFAULT_FOCUS_INTERVAL,
}: ConsumerOptions): number {
  return refetchOnFocus ? focusInterval : Infinity
}

/** Makes `consumer` active on a key, and returns the key's consumers, which it must `leave` later. */
export function activate(entry: Entry, consumer: Consumer): KeyConsumers {
  const consumers = (entry.consumers ??= new KeyConsumers(entry)) as KeyConsumers
  consumers.join(consumer)
  return consumers
}
