import type { FetcherFunction } from '../options.js'
import { HttpError } from '../support/http-error.js'
import { MAX_BODY_SIZE, readBytes, readerOf } from '../support/read-body.js'
import { explainRelativeUrl } from '../support/relative-url.js'
import { parsedAnswers } from '../support/structural-sharing.js'
import { requestsBySignal } from './request.js'

declare const process: { env: { NODE_ENV?: string } }

/** Makes a fetcher that GETs the key with `fetch` and parses the body as UTF-8 JSON. */
export function defaultFetcher<T = unknown>(
  fetch: (url: string, init: { signal: AbortSignal }) => Promise<Response>,
): (...args: Parameters<FetcherFunction>) => Promise<T> {
  async function load(key: string, signal: AbortSignal): Promise<T> {
    // A browser's cache outlives `clear`, a reload and the tab, so even a first request could get
    // the last user's answer from it. Elsewhere the mode does harm: workerd may refuse it.
    let pending = fetch(key, { signal, ...(globalThis.location && { cache: 'no-cache' }) })
    try {
      if (process.env.NODE_ENV !== 'production') pending = explainRelativeUrl(pending, key)
    } catch {
      // A page with no bundler has no `process`.
    }
    const response = await pending
    // A mock may have no headers.
    const { ok, headers } = response as Partial<Response>

    let body: unknown
    let expected: 'UTF-8' | 'JSON' | undefined
    try {
      const reader = globalThis.TextDecoder && readerOf(response)
      const bytes = reader && (await readBytes(reader, key, MAX_BODY_SIZE))
      if (bytes) expected = 'UTF-8'
      const text = (body = bytes
        ? new TextDecoder('utf-8', { fatal: !!ok }).decode(bytes)
        : await response.text())
      // UTF-16 and UTF-32 can pass for UTF-8 that is full of zeros, which no JSON has.
      expected = text.includes('\0') ? 'UTF-8' : 'JSON'
      body = text.trim() ? JSON.parse(text) : null
    } catch (cause) {
      // A failed response keeps its status, whatever became of its body.
      if (ok) {
        if (!expected) throw cause
        const type = headers?.get('content-type') ?? 'no content type'
        throw new Error(`Invalid ${expected} from ${key} (${type}): ${String(cause)}`, { cause })
      }
    }
    if (!ok) throw new HttpError(response, body, key)

    const request = requestsBySignal.get(signal)
    if (request && /no-store/i.test(headers?.get('cache-control') ?? '')) {
      request.hints = { ...request.hints, noStore: true }
    }
    return body as T
  }

  return (key, { signal }) => {
    const answer = load(key, signal)
    parsedAnswers.add(answer)
    return answer
  }
}
