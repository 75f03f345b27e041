import { noop } from '../../core/support/util.js'
import { headersFor, isSameOrigin, type EndpointOptions } from './endpoint.js'

/** The Fetch standard's limit. */
const MAX_REDIRECTS = 20
const REDIRECTS = [301, 302, 303, 307, 308]

/** One GET. Its `headers` are the protocol's own, which any origin may see. */
export interface Outgoing {
  readonly signal: AbortSignal
  readonly cache: RequestCache
  readonly headers: Readonly<Record<string, string>>
}

type Get = (url: string, own: HeadersInit, init?: RequestInit) => Promise<Response>

/**
 * GETs a URL and follows redirects. When one leads to another origin, `fetch` drops `Authorization`
 * but passes other headers on, so a request that has others is led from hop to hop here.
 */
export async function send(
  url: string,
  outgoing: Outgoing,
  options: EndpointOptions,
): Promise<Response> {
  const { baseUrl, fetch = globalThis.fetch } = options
  const own = await headersFor(url, options)
  const get: Get = (target, given, init) => {
    outgoing.signal.throwIfAborted()
    const headers = new Headers(given)
    for (const [name, value] of Object.entries(outgoing.headers)) headers.set(name, value)
    return fetch(target, { ...outgoing, headers, ...init })
  }
  if (baseUrl === undefined || [...own.keys()].every((name) => name === 'authorization')) {
    return get(url, own)
  }

  let target = url
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const response = await get(target, own, { redirect: 'manual' })
    if (response.type === 'opaqueredirect') {
      const found = await followUnseen(target, own, get)
      if (found instanceof URL) target = found.href
      else return found
    } else {
      const location = response.headers.get('location')
      if (location === null || !REDIRECTS.includes(response.status)) return response
      discard(response)
      target = new URL(asUtf8(location), target).href
      if (isSameOrigin(target, baseUrl)) continue
      if (/^https?:/.test(target)) return get(target, {})
      throw new TypeError(`cellquery: ${url} redirects to something other than HTTP`)
    }
  }
  throw new TypeError(`cellquery: ${url} redirects more than ${MAX_REDIRECTS} times`)
}

/**
 * A browser hides where a redirect leads until it has been followed. Gives the final response, or
 * the URL on the same origin at which to ask again with every header.
 */
async function followUnseen(url: string, own: Headers, get: Get): Promise<Response | URL> {
  if (globalThis.location && isSameOrigin(url, location.href)) {
    // This mode fails before it would leave the page's origin.
    const response = await get(url, own, { mode: 'same-origin' }).catch(noop)
    if (response) return response
  }
  const authorization = own.get('authorization')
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

/** Frees the connection of a response that will not be read. */
export function discard(response: Response): void {
  response.body?.cancel().catch(noop)
}
