import type { FetcherAdditional } from '../../core/options.js'
import { refuse } from '../../core/support/refuse.js'
import { requestsBySignal } from '../../core/requests/request.js'
import type { Request } from '../../core/cells/state.js'
import { abortable, MAX_DELAY } from '../../core/support/util.js'
import { checkKey, isString } from '../../core/support/validate.js'
import { readBody } from './body.js'
import { checkEndpoint, isSameOrigin, urlOf, type EndpointOptions } from './endpoint.js'
import { aLimitIn, expectOptions } from './expectations.js'
import { failureOf } from './failure.js'
import { freshnessOf } from './freshness.js'
import { addHints, memoOf } from './hints.js'
import { discard, send } from './send.js'

/** Options of `httpFetcher`. */
export interface HttpFetcherOptions extends EndpointOptions {
  /** Milliseconds for one attempt, from asking for `headers` to the last byte. Default none. */
  readonly timeout?: number | undefined
  /** The most bytes that a body may have, once decompressed. Default 256 MiB. */
  readonly maxBodySize?: number | undefined
}

const DEFAULT_MAX_BODY_SIZE = 256 * 2 ** 20

/** Makes a fetcher that GETs the key, decodes by content type, and heeds HTTP's caching headers. */
export function httpFetcher<Value = unknown>(
  options: HttpFetcherOptions = {},
): {
  <T = Value>(key: string, additional?: Partial<FetcherAdditional>): Promise<T>
  // Inference reads the last signature, so this one takes on the type of a typed key.
  (key: string, additional?: Partial<FetcherAdditional>): Promise<Value>
} {
  // A bare URL; or a key, if this function was itself passed as the fetcher.
  if (isString(options)) refuse('options', 'an object, as in fetcher: httpFetcher({ baseUrl })')
  checkEndpoint(options)
  expectOptions(options, { timeout: aLimitIn('milliseconds'), maxBodySize: aLimitIn('bytes') })
  const { timeout = Infinity } = options

  return async <T>(key: string, { signal }: Partial<FetcherAdditional> = {}) => {
    checkKey(key)
    signal?.throwIfAborted()
    const url = urlOf(key, options)
    // By hand, since `AbortSignal.any` is missing from some supported platforms.
    const controller = new AbortController()
    const abort = (): void => controller.abort(signal!.reason)
    const expire = (): void =>
      controller.abort(new DOMException(`${url} took over ${timeout} ms`, 'TimeoutError'))
    const timer = timeout <= MAX_DELAY ? setTimeout(expire, timeout) : undefined
    signal?.addEventListener('abort', abort)
    try {
      const request = signal && requestsBySignal.get(signal)
      return (await abortable(
        load(url, controller.signal, request, options),
        controller.signal,
      )) as T
    } finally {
      clearTimeout(timer)
      signal?.removeEventListener('abort', abort)
    }
  }
}

async function load(
  url: string,
  signal: AbortSignal,
  request: Request | undefined,
  options: HttpFetcherOptions,
): Promise<unknown> {
  const { maxBodySize = DEFAULT_MAX_BODY_SIZE } = options
  const known = memoOf(request?.entry.state.data?.hints).get(url)
  // Across origins `If-None-Match` needs a preflight that the server may refuse. The browser's own
  // cache needs none, and turns the 304 into a 200 with the same ETag.
  const byBrowser = known && globalThis.location && !isSameOrigin(known.url, location.href)
  // With any other cache mode, a browser could answer an invalidation, or the next user, from disk.
  const get = (headers = {}): Promise<Response> =>
    send(url, { signal, cache: 'no-cache', headers }, options)
  const isKnownUrl = (response: Response): boolean => (response.url || url) === known?.url

  let response = await get(known && !byBrowser ? { 'if-none-match': known.etag } : {})
  if (known && response.status === 304 && !isKnownUrl(response)) response = await get()

  const { status, headers } = response
  const unchanged =
    isKnownUrl(response) &&
    (status === 304 || (byBrowser && status === 200 && headers.get('etag') === known.etag))
  const kept = unchanged ? known : undefined
  if (kept) discard(response)
  else if (!response.ok) throw await failureOf(response, url, maxBodySize)
  const body = kept ? kept.body : await readBody(response, url, maxBodySize)

  signal.throwIfAborted()
  if (request) {
    const cacheControl = headers.get('cache-control') ?? kept?.cacheControl ?? null
    const etag = headers.get('etag') ?? kept?.etag
    const hints = freshnessOf(cacheControl, headers.get('age'))
    if (etag && !hints.noStore) {
      hints.memo = new Map([[url, { etag, url: response.url || url, cacheControl, body }]])
    }
    addHints(request, hints)
  }
  return body
}
