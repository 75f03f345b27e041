import type { Hints, RequestHandle } from '../../core/extension.js'
import type { Lifetime } from './freshness.js'

/**
 * A response that can be revalidated. It has its own body because the cached value may have been
 * written to since, or made by a wrapper from several responses.
 */
export interface StoredResponse extends Lifetime {
  readonly etag: string
  /** Where the redirects ended. An ETag means nothing at any other URL. */
  readonly url: string
  readonly body: unknown
}

/** The responses behind a value, by the URL asked for. */
export function storedResponses(hints: Hints | undefined): ReadonlyMap<string, StoredResponse> {
  return hints?.memo instanceof Map ? hints.memo : new Map()
}

/** Adds one response's hints to a request. A value made of several is as fresh as the least fresh. */
export function addHints(request: RequestHandle, added: Hints): void {
  const known = request.hints
  const times = [known?.freshFor, added.freshFor].filter((time) => time !== undefined)
  const memo = new Map([...storedResponses(known), ...storedResponses(added)])
  request.hints = {
    freshFor: times.length > 0 ? Math.min(...times) : undefined,
    noStore: known?.noStore || added.noStore,
    memo: memo.size > 0 ? memo : undefined,
  }
}
