// Places a server's state in time. Its times are on the server's clock, which may be far from ours.
import type { DehydratedState } from './format.js'

/** No state is on its way for longer than this. One that seems to be was cached, or the clocks disagree. */
const LONGEST_TRANSIT = 60_000
/** The widest gap between time zones, and so the most that a clock set to the wrong one is off by. */
export const WORST_CLOCK_ERROR: number = 26 * 3_600_000
/** How long a state is assumed to have been on its way when the clocks give no believable answer. */
const ASSUMED_TRANSIT = 5000

/** A state's place in time, on the local clock. */
export interface Arrival {
  /** When it got here. */
  readonly at: number
  /** The earliest that it can have been made. Local data since then counts as newer. */
  readonly earliest: number
  /** It was made long ago, as at build time, so its values have aged since. Otherwise they age from `at`. */
  readonly old: boolean
}

/** How a state reached us. */
interface Route {
  /** It is part of the page's HTML. */
  readonly inPage: boolean
  /** In place of the clock's own `oldAfter`. */
  readonly oldAfter?: number
}

/** Dates the states that reach one instance, and learns from them how the two clocks differ. */
export class ArrivalClock {
  /**
   * A state that seems to be older than this many milliseconds is believed to be. Frameworks
   * prerender and cache pages unasked, so by default that is likelier than a wrong clock.
   */
  oldAfter: number = LONGEST_TRANSIT

  /** The least that the local clock has seemed to be ahead of the server's. */
  private offset = Infinity

  /**
   * A state that is part of the page is taken to have been made after the page was asked for. Of any
   * other we know only that it was made by now, so the server's clock is used, but only to date it
   * earlier:
   *
   *     server   | dehydrate ------------------.
   *     browser             | write             `-> rehydrate: the write must stay
   */
  date(
    { time }: DehydratedState,
    { inPage, oldAfter = this.oldAfter }: Route,
    at: number = Date.now(),
  ): Arrival {
    const gap = at - time
    const believable = gap >= 0 && gap <= LONGEST_TRANSIT
    this.offset = Math.min(this.offset, believable ? 0 : gap - ASSUMED_TRANSIT)
    const earliest = inPage ? Date.now() - performance.now() : time + this.offset
    return { at, earliest, old: gap > oldAfter }
  }
}

/** Dates a state that a server renders. It reads no `Date`, which Next.js forbids while it prerenders. */
export function arrivalOnServer({ time }: DehydratedState): Arrival {
  return { at: time, earliest: performance.timeOrigin, old: false }
}
