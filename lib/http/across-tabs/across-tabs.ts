import { requestOf } from '../../core/extension.js'
import type { FetcherAdditional, FetcherFunction } from '../../core/index.js'
import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { checkKey, isString } from '../../core/support/validate.js'
import { throwIfAborted } from '../fetcher/abort.js'
import { aLimitIn, expectOptions } from '../fetcher/expectations.js'
import { elect } from './election.js'
import { VERSION } from './tab-message.js'

/** Options of `acrossTabs`. */
export interface AcrossTabsOptions {
  /** Only tabs that give the same scope share answers. A function is asked on every call. */
  readonly scope?: string | (() => string) | undefined
  /** Milliseconds to wait for another tab before taking over from it. Default 10 seconds. */
  readonly timeout?: number | undefined
}

const DEFAULT_TIMEOUT = 10_000

/** Wraps a fetcher so that when several tabs want one key at once, one fetches for them all. */
export function acrossTabs<T = unknown>(
  fetcher: FetcherFunction<T>,
  options: AcrossTabsOptions = {},
): (key: string, additional?: FetcherAdditional) => Promise<T> {
  if (!isFunction(fetcher)) refuse('fetcher', 'a function (key, { signal }) => value')
  expectOptions(options, {
    scope: [(value) => isString(value) || isFunction(value), 'a string, or a function giving one'],
    timeout: aLimitIn('milliseconds'),
  })
  const { scope = '', timeout = DEFAULT_TIMEOUT } = options

  return async (key, additional = new AbortController()) => {
    checkKey(key)
    if (!hasTabs()) return fetcher(key, additional)
    const { signal } = additional
    throwIfAborted(signal)
    const request = requestOf(signal)
    return elect({
      name: `cellquery:${VERSION}:${JSON.stringify([isFunction(scope) ? scope() : scope, key])}`,
      need: { askedAt: Date.now(), after: request?.outdatedUntil ?? 0 },
      timeout,
      signal,
      request,
      fetch: () => fetcher(key, additional),
    }) as Promise<T>
  }
}

/** Servers have Web Locks too, but there the other callers are other users. */
function hasTabs(): boolean {
  const { navigator, BroadcastChannel } = globalThis
  return !!navigator?.locks && !!BroadcastChannel && !/^(Node|Deno|Bun)\b/.test(navigator.userAgent)
}
