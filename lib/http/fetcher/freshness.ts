import type { Hints } from '../../core/cells/state.js'
import { fieldsOf } from './media-type.js'

/** What `Cache-Control` and `Age` mean to a private cache, as in RFC 9111. */
export function freshnessOf(cacheControl: string | null, age: string | null): Hints {
  let freshFor: number | undefined
  let noStore = false
  for (const [name, value] of fieldsOf(cacheControl ?? '', ',')) {
    if (name === 'no-store') noStore = true
    // With a value, `no-cache` is about the headers that it names.
    if (noStore || (name === 'no-cache' && value === undefined)) freshFor = 0
    else if (name === 'max-age') {
      const left = secondsIn(value) - secondsIn(age?.split(',')[0])
      freshFor = Math.min(freshFor ?? Infinity, Math.max(0, left) * 1000)
    }
  }
  return { freshFor, noStore }
}

function secondsIn(text = ''): number {
  return /^\s*\d+\s*$/.test(text) ? Math.min(Number(text), 2 ** 31) : 0
}
