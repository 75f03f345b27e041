// React stops at the first row that suspends, and renders the others ahead later. But an answer
// restarts that, and while a new fallback is throttled React may not begin it at all. Rows would then
// load one by one, which defeats `fetchMany`. So once that is seen, React is left alone for a while:
//
//     row 1 | answer | row 2 | answer, held back... | throttle ends | rows 3 to 50 | React is woken
import type { Options } from '../../core/options.js'
import type { DefinedFetcher } from '../../core/query-key.js'
import { soon } from '../../core/support/util.js'
import { untilRenderedAhead } from './react-timing.js'
import type { SuspendedLoad } from './suspended-loads.js'

/** The suspended loads of one definition, until the first of them has been committed or abandoned. */
interface Rows {
  readonly first: SuspendedLoad
  fallbackAt: number
  pause?: Promise<unknown>
}

/** By the fetcher of their definition. */
export type RowsByFetcher = WeakMap<object, Rows>

/** What the answer of a new load should wait for before the render may have it, if anything. */
export function pauseFor(
  all: RowsByFetcher,
  load: SuspendedLoad,
  { fetcher }: Options,
): Promise<unknown> | undefined {
  if (!(fetcher as DefinedFetcher | undefined)?.isBatched) return undefined
  const rows = all.get(fetcher!)
  if (rows && !rows.first.isReleased) {
    return rows.first.isSettled ? (rows.pause ??= untilRenderedAhead(rows.fallbackAt)) : undefined
  }
  const own = { first: load, fallbackAt: 0 }
  all.set(fetcher!, own)
  soon(() => (own.fallbackAt = performance.now()))
  return undefined
}
