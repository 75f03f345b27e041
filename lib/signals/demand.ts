import { lookup } from '../core/caches.js'
import { touch } from '../core/evict.js'
import { ask } from '../core/read.js'
import { revalidate } from '../core/request.js'
import { isExpired } from '../core/state.js'
import type { Demand, Entry } from '../core/store.js'
import { MAX_DELAY, noop, soon, type Timer } from '../core/util.js'
import type { ConsumerOptions } from './consumer-options.js'
import { isHidden, unwatchPage, watchPage, type PageListener } from './page.js'

const DEFAULT_FOCUS_INTERVAL = 5000

/** One active user of a key. */
export interface Consumer {
  /** Its latest options. After changing `refetchInterval`, call `schedule` on its demand. */
  readonly options: ConsumerOptions
  /** Takes over background fetches, for a consumer that must order them, as a list of pages does. */
  readonly refresh?: Demand['refresh']
}

/** All the active consumers of one key, so that each job is done once for them all. */
export class KeyDemand implements Demand, PageListener {
  private readonly entry: Entry
  private readonly consumers = new Set<Consumer>()
  private focusedAt = -Infinity
  private pollEvery = Infinity
  private pollTimer: Timer | undefined
  private pollMissed = false
  /** A `fresh` request began in this very task, and consumers that arrive with it share it. */
  private renewed = false

  constructor(entry: Entry) {
    this.entry = entry
    watchPage(this)
  }

  /** Adds a consumer. It does not fetch: see `load`. */
  join(consumer: Consumer): void {
    this.consumers.add(consumer)
    if ((consumer.options.refetchInterval || Infinity) < this.pollEvery) this.schedule()
  }

  /** Removes a consumer. A request in flight goes on. */
  leave(consumer: Consumer): void {
    this.consumers.delete(consumer)
    if (consumer.options.refetchInterval === this.pollEvery) this.schedule()
    if (this.consumers.size > 0) return
    clearInterval(this.pollTimer)
    unwatchPage(this)
    this.entry.demand = undefined
    touch(this.entry)
  }

  /** Queries the key for a consumer that has just become active. */
  load(options: ConsumerOptions, fresh = options.fresh ?? this.entry.store.settings.fresh): void {
    const renew = fresh && !(this.renewed && this.entry.state.request)
    if (renew) {
      this.renewed = true
      soon(() => (this.renewed = false))
    }
    const promise = ask(this.entry, options, renew)
    // Our own promises never go unhandled, but one from an injected cache might.
    if (this.entry.adopting) promise.catch(noop)
  }

  /** Polls at the shortest interval that any consumer asks for. */
  schedule(): void {
    const every = this.least((options) => options.refetchInterval || Infinity)
    if (every === this.pollEvery) return
    this.pollEvery = every
    this.pollMissed = false
    clearInterval(this.pollTimer)
    if (every < Infinity)
      this.pollTimer = setInterval(() => this.poll(), Math.min(every, MAX_DELAY))
  }

  refresh(replace?: boolean): Promise<unknown> | undefined {
    const work: unknown[] = []
    let latest: Consumer | undefined
    for (const consumer of Array.from(this.consumers)) {
      if (consumer.refresh) work.push(consumer.refresh(replace))
      else latest = consumer
    }
    if (latest) work.push(revalidate(this.entry, latest.options, replace))
    return Promise.allSettled(work)
  }

  emptied(cleared: boolean): void {
    if (cleared || this.any((options) => options.clearOnForget)) void this.refresh()
  }

  wake(reconnected: boolean): void {
    if (this.pollMissed) this.poll()
    if (this.entry.state.request || !isExpired(lookup(this.entry))) return
    if (reconnected) {
      if (this.any((options) => options.refetchOnConnect ?? true)) void this.refresh()
      return
    }
    const pause = this.least(({ refetchOnFocus = true, focusInterval = DEFAULT_FOCUS_INTERVAL }) =>
      refetchOnFocus ? focusInterval : Infinity,
    )
    if (
      this.any((options) => options.refetchOnFocus ?? true) &&
      Date.now() - this.focusedAt >= pause
    ) {
      this.focusedAt = Date.now()
      void this.refresh()
    }
  }

  private poll(): void {
    this.pollMissed = isHidden()
    if (!this.pollMissed) void this.refresh()
  }

  private any(test: (options: ConsumerOptions) => unknown): boolean {
    return [...this.consumers].some(({ options }) => test(options))
  }

  private least(measure: (options: ConsumerOptions) => number): number {
    return [...this.consumers].reduce(
      (min, { options }) => Math.min(min, measure(options)),
      Infinity,
    )
  }
}

/** Makes `consumer` active on a key, and returns the key's demand, which it must `leave` later. */
export function activate(entry: Entry, consumer: Consumer): KeyDemand {
  const demand = (entry.demand ??= new KeyDemand(entry)) as KeyDemand
  demand.join(consumer)
  return demand
}
