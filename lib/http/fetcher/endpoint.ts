import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { isString } from '../../core/support/validate.js'
import { A_FUNCTION, expectOptions } from './expectations.js'

/** Where requests go, and what they carry. */
export interface EndpointOptions {
  /** Goes in front of every key that is not a full URL. `headers` go to its origin alone. */
  readonly baseUrl?: string | URL | undefined
  /** Sent with each request. A function is asked anew every time. */
  readonly headers?:
    | HeadersInit
    | (() => HeadersInit | undefined | PromiseLike<HeadersInit | undefined>)
    | undefined
  /** Used in place of the global `fetch`. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined
}

const FULL_URL = /^([a-z][a-z\d+.-]*:)?\/\//i
const BASE_ADVICE = 'a URL with no query or fragment, such as "https://example.com/api"'
const HEADERS_ADVICE = 'header names with one-line Latin-1 values, or a function that returns them'

/** Throws for an endpoint option of the wrong type. */
export function checkEndpoint(options: EndpointOptions): void {
  expectOptions(options, { baseUrl: [isBase, BASE_ADVICE], fetch: A_FUNCTION })
  if (!isFunction(options.headers)) toHeaders(options.headers)
}

function isBase(value: unknown): boolean {
  // A path is relative to the page. `localhost:3000` and `example.com/api` lack their scheme.
  const text = isString(value) || value instanceof URL ? String(value) : ''
  return (FULL_URL.test(text) || /^\.{0,2}\//.test(text)) && !/[?#]/.test(text)
}

/** The URL of a key. Without a `baseUrl` that is the key itself, for `fetch` to make sense of. */
export function urlOf(key: string, { baseUrl }: EndpointOptions): string {
  if (baseUrl === undefined) return key
  const base = absolute(baseUrl)
  if (FULL_URL.test(key)) return new URL(key, base).href
  if (key === '' || key.startsWith('?')) return new URL(base.href + key).href
  return new URL(`${base.href.replace(/\/$/, '')}/${key.replace(/^\//, '')}`).href
}

/** Whether `fetch` could make a request of this key. A path needs a page or a `baseUrl`. */
export function isAddressable(key: string, options: EndpointOptions): boolean {
  try {
    return !!absolute(urlOf(key, options))
  } catch {
    return false
  }
}

/** Resolves a URL as `fetch` would. */
function absolute(url: string | URL): URL {
  try {
    return new URL(url, globalThis.document?.baseURI ?? globalThis.location?.href)
  } catch {
    return refuse(`URL ${JSON.stringify(url)}`, 'a full one, such as "https://example.com/api"')
  }
}

/** Compares the parts, since `origin` reads "null" for every scheme that an app shell makes up. */
export function isSameOrigin(one: string | URL, other: string | URL): boolean {
  const [a, b] = [absolute(one), absolute(other)]
  return a.protocol === b.protocol && a.host === b.host
}

/** The user's headers for a URL: none, unless it is on the origin of `baseUrl`. */
export async function headersFor(url: string, options: EndpointOptions): Promise<Headers> {
  const { baseUrl, headers } = options
  if (baseUrl !== undefined && !isSameOrigin(url, baseUrl)) return new Headers()
  return toHeaders(isFunction(headers) ? await headers() : headers)
}

function toHeaders(given: HeadersInit | undefined): Headers {
  try {
    return new Headers(given)
  } catch {
    // The platform's message quotes the value, and that is often a token.
    return refuse('headers', HEADERS_ADVICE)
  }
}
