import { requestOf } from '../../core/extension.js'
import type { FetcherAdditional } from '../../core/index.js'
import { abortable, abortReason, abortWith } from '../../core/support/abort.js'
import { MAX_BODY_SIZE } from '../../core/support/read-body.js'
import { refuse } from '../../core/support/refuse.js'
import { parsedAnswers } from '../../core/support/structural-sharing.js'
import { MAX_DELAY } from '../../core/support/util.js'
import { checkKey, isString } from '../../core/support/validate.js'
import { throwIfAborted, timeoutError } from './abort.js'
import { checkEndpoint, urlOf, type EndpointOptions } from './endpoint.js'
import { aLimitIn, expectOptions } from './expectations.js'
import { addHints, storedResponses } from './hints.js'
import { load } from './load.js'

/** Options of `httpFetcher`. */
export interface HttpFetcherOptions extends EndpointOptions {
  /** Milliseconds for one attempt, from asking for `headers` to the last byte. Default none. */
  readonly timeout?: number | undefined
  /** The most bytes that a body may have, once decompressed. Default 256 MiB. */
  readonly maxBodySize?: number | undefined
}

/** Makes a fetcher that GETs the key, decodes by content type, and heeds HTTP's caching headers. */
export function httpFetcher<Value = unknown>(
  options: HttpFetcherOptions = {},
): {
  <T = Value>(key: string, additional?: Partial<FetcherAdditional>): Promise<T>
  // Inference reads the last signature, so this one takes on the type of a typed key.
  (key: string, additional?: Partial<FetcherAdditional>): Promise<Value>
} {
  // A string is a bare URL, or a key because this function was itself passed as the fetcher.
  if (isString(options)) refuse('options', 'an object, as in fetcher: httpFetcher({ baseUrl })')
  checkEndpoint(options)
  expectOptions(options, { timeout: aLimitIn('milliseconds'), maxBodySize: aLimitIn('bytes') })
  const { timeout = Infinity, maxBodySize = MAX_BODY_SIZE } = options

  async function fetchKey(
    key: string,
    { signal }: Partial<FetcherAdditional> = {},
  ): Promise<unknown> {
    checkKey(key)
    throwIfAborted(signal)
    const url = urlOf(key, options)
    // The two reasons to abort are joined by hand, since `AbortSignal.any` is not everywhere.
    const controller = new AbortController()
    const abort = (): void => abortWith(controller, abortReason(signal))
    const expire = (): void => abortWith(controller, timeoutError(`${url} took over ${timeout} ms`))
    const timer = timeout <= MAX_DELAY ? setTimeout(expire, timeout) : undefined
    signal?.addEventListener('abort', abort)
    try {
      const request = requestOf(signal)
      const stored = storedResponses(request?.cached?.hints).get(url)
      const task = { url, signal: controller.signal, stored, maxBodySize }
      const { body, hints } = await abortable(load(task, options), controller.signal)
      if (request) addHints(request, hints)
      return body
    } finally {
      clearTimeout(timer)
      signal?.removeEventListener('abort', abort)
    }
  }

  return <T>(key: string, additional?: Partial<FetcherAdditional>) => {
    const answer = fetchKey(key, additional).then((body) => {
      if (!ArrayBuffer.isView(body)) parsedAnswers.add(answer)
      return body as T
    })
    return answer
  }
}
