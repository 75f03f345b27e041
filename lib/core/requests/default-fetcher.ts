import { HttpError } from './http-error.js'
import type { FetcherFunction } from '../options.js'

/** Makes a fetcher that GETs the key with `fetch` and parses the body as JSON. */
export function defaultFetcher<T = unknown>(
  fetch: (url: string, init: { signal: AbortSignal }) => Promise<Response>,
): (...args: Parameters<FetcherFunction>) => Promise<T> {
  return async (key, { signal }) => {
    const response = await fetch(key, { signal })
    let body: unknown
    try {
      const text = (body = await response.text())
      body = text.trim() ? JSON.parse(text) : null
    } catch (cause) {
      // A failed response keeps its status, whatever became of its body.
      if (response.ok) {
        if (body === undefined) throw cause
        const type = response.headers.get('content-type') ?? 'no content type'
        throw new Error(`Invalid JSON from ${key} (${type}): ${String(cause)}`, { cause })
      }
    }
    if (!response.ok) throw new HttpError(response, body, key)
    return body as T
  }
}
