import type { Hints } from '../../core/extension.js'
import { discard, valueOf } from './body.js'
import { isSameOrigin, type EndpointOptions } from './endpoint.js'
import { failureOf } from './failure.js'
import { freshnessOf, lifetimeOf } from './freshness.js'
import type { StoredResponse } from './hints.js'
import { send, type Outgoing, type Reply } from './send.js'

/** One load of a URL. */
export interface Load {
  readonly url: string
  readonly signal: AbortSignal
  /** The last response from this URL, if it had an ETag. */
  readonly stored: StoredResponse | undefined
  readonly maxBodySize: number
}

/** A body, with what the cache should know of it. */
export interface Loaded {
  readonly body: unknown
  readonly hints: Hints
}

/** GETs a URL, conditionally if it can. */
export async function load(task: Load, options: EndpointOptions): Promise<Loaded> {
  const { url, stored, maxBodySize } = task
  const { response, redirected, unchanged } = await revalidate(task, options)
  const kept = unchanged ? stored : undefined
  if (kept) discard(response)
  else if (!response.ok) throw await failureOf(response, url, maxBodySize)
  const body = kept ? kept.body : await valueOf(response, url, maxBodySize)

  const lifetime = lifetimeOf(response.headers, kept)
  const hints = freshnessOf(response.headers, lifetime)
  // The lifetime is the target's. The redirect, whose headers `fetch` hides, may change any time.
  if (redirected && hints.freshFor) hints.freshFor = 0
  const etag = response.headers.get('etag') ?? kept?.etag
  if (etag && !hints.noStore) {
    hints.memo = new Map([[url, { ...lifetime, etag, url: response.url || url, body }]])
  }
  return { body, hints }
}

/** Asks the server, and tells whether the stored response still holds. */
async function revalidate(
  { url, signal, stored }: Load,
  options: EndpointOptions,
): Promise<Reply & { unchanged?: boolean }> {
  // With any other cache mode, a browser could answer an invalidation, or the next user, from disk.
  const get = (extra?: Partial<Outgoing>): Promise<Reply> =>
    send(url, { signal, cache: 'no-cache', headers: {}, ...extra }, options)
  if (!stored) return get()

  const { etag } = stored
  const page = globalThis.location?.href
  const isStoredUrl = ({ response }: Reply): boolean => (response.url || url) === stored.url

  // Across origins, `If-None-Match` needs a preflight that the server may refuse. The browser's own
  // cache needs none, and turns the 304 into a 200. Only a strong ETag proves that body the same.
  if (page && ![url, stored.url].every((each) => isSameOrigin(each, page))) {
    const reply = await get()
    const { status, headers } = reply.response
    const isSame = status === 200 && headers.get('etag') === etag && etag.startsWith('"')
    return { ...reply, unchanged: isSame && isStoredUrl(reply) }
  }

  let reply: Reply
  try {
    // The URL may have begun to redirect to another origin. This mode fails before the preflight.
    reply = await get({ headers: { 'if-none-match': etag }, ...(page && { mode: 'same-origin' }) })
  } catch (error) {
    if (page && error instanceof TypeError) return get()
    throw error
  }
  if (reply.response.status !== 304) return reply
  return isStoredUrl(reply) ? { ...reply, unchanged: true } : get()
}
