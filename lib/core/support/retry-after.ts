/** The time in an HTTP date of any of its three forms, or `NaN`. */
export function parseHttpDate(text: string | null): number {
  // `Date.parse` finds a year in any number, so a time of day is required. It would also read the
  // asctime form, which ends in the year and names no zone, as local time.
  return /:\d\d/.test(text ?? '') ? Date.parse(text!.replace(/:\d\d \d{4}$/, '$& GMT')) : NaN
}

/** Milliseconds from a response's `Date` to `time`. Our own clock may be wrong, so it comes second. */
export function timeUntil(time: number, headers: Headers): number {
  return time - (parseHttpDate(headers.get('date')) || Date.now())
}

/** The milliseconds that `Retry-After` asks for, unless it is missing, malformed or in the past. */
export function retryAfter(headers: Headers | undefined): number | undefined {
  const text = headers?.get('retry-after')
  if (!text) return undefined
  const delay = +text >= 0 ? +text * 1000 : timeUntil(parseHttpDate(text), headers!)
  return delay >= 0 ? delay : undefined
}
