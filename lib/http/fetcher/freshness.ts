import type { Hints } from '../../core/extension.js'
import { parseHttpDate, timeUntil } from '../../core/support/retry-after.js'
import { fieldsOf } from './media-type.js'

/** The headers that set a response's lifetime. A 304 that lacks one leaves the earlier in force. */
export interface Lifetime {
  readonly cacheControl: string | null
  readonly expires?: string | null
}

/** The lifetime in a response's headers, with what they leave out taken from `earlier`. */
export function lifetimeOf(headers: Headers, earlier?: Lifetime): Lifetime {
  return {
    cacheControl: headers.get('cache-control') ?? earlier?.cacheControl ?? null,
    expires: headers.get('expires') ?? earlier?.expires ?? null,
  }
}

/** What a response's caching headers mean to a private cache, as in RFC 9111. */
export function freshnessOf(headers: Headers, lifetime: Lifetime = lifetimeOf(headers)): Hints {
  const { cacheControl, expires } = lifetime
  let total: number | undefined
  let noStore = false
  for (const [name, value] of fieldsOf(cacheControl ?? '', ',')) {
    if (name === 'no-store') noStore = true
    // With a value, `no-cache` is about the headers that it names.
    if (noStore || (name === 'no-cache' && value === undefined)) total = 0
    else if (name === 'max-age') total = Math.min(total ?? Infinity, millisecondsIn(value))
  }
  // An `Expires` that is no date, such as the common "0", counts as past.
  if (typeof expires === 'string') total ??= timeUntil(parseHttpDate(expires), headers) || 0
  const age = millisecondsIn(headers.get('age')?.split(',')[0])
  return { freshFor: total === undefined ? undefined : Math.max(0, total - age), noStore }
}

function millisecondsIn(seconds = ''): number {
  return /^\s*\d+\s*$/.test(seconds) ? Math.min(Number(seconds), 2 ** 31) * 1000 : 0
}
