import { explainRelativeUrl } from '../../core/support/relative-url.js'
import { noop } from '../../core/support/util.js'
import { throwIfAborted } from './abort.js'
import { discard } from './body.js'
import { headersFor, isSameOrigin, type EndpointOptions } from './endpoint.js'

/** The Fetch standard's limit. */
const MAX_REDIRECTS = 20
const REDIRECTS = [301, 302, 303, 307, 308]

/** One GET. Its `headers` are the protocol's own, which any origin may see. */
export interface Outgoing {
  readonly signal: AbortSignal
  readonly cache: RequestCache
  readonly mode?: RequestMode
  readonly headers: Readonly<Record<string, string>>
}

/** The response at the end of any redirects. */
export interface Reply {
  readonly response: Response
  /** Unlike the response's own field, this covers the redirects that `send` followed itself. */
  readonly redirected: boolean
}

type Get = (url: string, headers: HeadersInit, init?: RequestInit) => Promise<Response>

/**
 * GETs a URL and follows redirects. When one leads to another origin, `fetch` drops `Authorization`
 * but passes other headers on, so when the user gave others, each redirect is followed here.
 */
export async function send(
  url: string,
  outgoing: Outgoing,
  options: EndpointOptions,
): Promise<Reply> {
  const { baseUrl, fetch = globalThis.fetch } = options
  const userHeaders = await headersFor(url, options)
  const { cache, ...common } = outgoing
  const get: Get = async (target, given, init) => {
    throwIfAborted(outgoing.signal)
    const headers = new Headers(given)
    for (const [name, value] of Object.entries(outgoing.headers)) headers.set(name, value)
    const pending = fetch(target, { ...common, ...cacheInit(cache), headers, ...init })
    return withHeaders(await explainRelativeUrl(pending, target))
  }
  if (baseUrl === undefined || [...userHeaders.keys()].every((name) => name === 'authorization')) {
    const response = await get(url, userHeaders)
    return { response, redirected: response.redirected }
  }

  let target = url
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const response = await get(target, userHeaders, { redirect: 'manual' })
    if (response.type === 'opaqueredirect') {
      const found = await followHiddenRedirect(target, userHeaders, get)
      if (found instanceof URL) target = found.href
      else return { response: found, redirected: true }
    } else {
      const location = response.headers.get('location')
      if (location === null || !REDIRECTS.includes(response.status)) {
        return { response, redirected: hops > 0 || response.redirected }
      }
      discard(response)
      target = new URL(asUtf8(location), target).href
      if (isSameOrigin(target, baseUrl)) continue
      if (/^https?:/.test(target)) return { response: await get(target, {}), redirected: true }
      throw new TypeError(`cellquery: ${url} redirects to something other than HTTP`)
    }
  }
  throw new TypeError(`cellquery: ${url} redirects more than ${MAX_REDIRECTS} times`)
}

/**
 * A browser hides where a redirect leads until it has been followed. Gives the final response, or
 * the URL on the same origin at which to ask again with every header.
 */
async function followHiddenRedirect(
  url: string,
  userHeaders: Headers,
  get: Get,
): Promise<Response | URL> {
  if (globalThis.location && isSameOrigin(url, location.href)) {
    // This mode fails before it would leave the page's origin.
    const response = await get(url, userHeaders, { mode: 'same-origin' }).catch(noop)
    if (response) return response
  }
  const authorization = userHeaders.get('authorization')
  const response = await get(url, authorization === null ? {} : { authorization })
  if (response.redirected && !isSameOrigin(response.url, url)) return response
  discard(response)
  if (response.redirected) return new URL(response.url)
  throw new TypeError(
    `cellquery: ${url} redirects only when given your headers, and the browser would pass them on ` +
      'to any origin. Ask for the final URL, or put the credential in Authorization',
  )
}

/** Headers are read a byte to a character, but servers write a `Location` in UTF-8. */
function asUtf8(header: string): string {
  return header.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  )
}

/** The cache mode, or the nearest that the platform takes. Older workerd has `no-store` or none. */
function cacheInit(wanted: RequestCache): RequestInit {
  for (const cache of [wanted, 'no-store'] as const) {
    try {
      // This sends nothing.
      new Request('http://localhost', { cache })
      return { cache }
    } catch {
      // The platform refuses this mode.
    }
  }
  return {}
}

/** A mock may have nothing but `ok` and `text`. It is taken to stand for a JSON API. */
function withHeaders(response: Response): Response {
  if (response.headers) return response
  const headers = new Headers({ 'content-type': 'application/json' })
  return Object.assign(Object.create(response) as Response, { headers })
}
