// The client of the JSON API. It knows nothing of the cache.
import { HttpError } from 'cellquery'
import { httpFetcher } from 'cellquery/http'

export interface Api {
  get<T>(path: string, additional: { signal: AbortSignal }): Promise<T>
  send<T>(method: string, path: string, body: object, attempt: Attempt): Promise<T>
}

interface Attempt {
  signal?: AbortSignal
  idempotencyKey: string
}

export function createApi(baseUrl: string, fetch = globalThis.fetch): Api {
  return {
    get: httpFetcher({ baseUrl, fetch }),
    async send(method, path, body, { signal = null, idempotencyKey }) {
      const headers = { 'content-type': 'application/json', 'idempotency-key': idempotencyKey }
      const init = { method, headers, body: JSON.stringify(body), signal }
      const response = await fetch(baseUrl + path, init)
      // The status decides whether a write is tried again, so it must survive a body that is not JSON.
      if (!response.ok) throw new HttpError(response, await response.json().catch(() => null))
      return response.json()
    },
  }
}

/** An error in words for the user. */
export function describe(error: unknown): string {
  const { body, message } = Object(error) as { body?: { detail?: string }; message?: string }
  return body?.detail ?? message ?? 'Something went wrong.'
}
