import type { Request } from '../cells/state.js'
import { merge, type Options } from '../options.js'

const BACKGROUND_RETRIES = 10

/** Whether a retry would serve anyone. A revalidation that nobody ever waited for gets a few. */
export function isAwaited({ entry, outcome }: Request, failures: number): boolean {
  const callers = outcome.callers - (outcome.refetches ?? 0)
  return !!entry.consumers || callers > 0 || (!outcome.abandoned && failures <= BACKGROUND_RETRIES)
}

/** The options for a further attempt: a render may have given the consumer a fetcher with a new token. */
export function latestOptions({ entry, options, given }: Request): Options | undefined {
  const latest = entry.consumers?.options
  return latest ? merge(merge(options ?? {}, latest), given) : options
}
