import { checkQuery } from '../../core/extension.js'
import type { KeyLike, Options, Query, Unsubscriber } from '../../core/index.js'
import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { isDefinedKey, isString, isStrings, keyOf } from '../../core/support/validate.js'
import { checkEndpoint } from '../fetcher/endpoint.js'
import { A_FUNCTION, aLimitIn, expectOptions } from '../fetcher/expectations.js'
import { EventStream, type EventStreamOptions } from './event-stream.js'
import { Feed, type FeedOptions } from './feed.js'
import { fromFactory, fromIterable, isAsyncIterable, type IterableFactory } from './iterables.js'
import type { LiveEvent, Source } from './source.js'

export type { LiveEvent }

/** The URL of server-sent events, a function that makes an async iterable, or such an iterable. */
export type LiveSource<Data = unknown> = string | URL | IterableFactory<Data> | AsyncIterable<Data>

/** Options of `live`. */
export interface LiveOptions<T = unknown, Data = T>
  extends FeedOptions<T, Data>, EventStreamOptions<Data> {}

/** Feeds a key from a source of events whenever the key is watched. Returns how to stop for good. */
export function live<T = unknown, Data = T>(
  query: Query,
  key: KeyLike<T>,
  source: LiveSource<Data>,
  options: LiveOptions<T, Data> = {},
): Unsubscriber {
  checkQuery(query)
  const name = keyOf(key)
  checkEndpoint(options)
  expectOptions(options, {
    reduce: A_FUNCTION,
    expiration: A_FUNCTION,
    parse: A_FUNCTION,
    onOpen: A_FUNCTION,
    onError: A_FUNCTION,
    events: [isStrings, 'an array of event names'],
    idleTimeout: aLimitIn('milliseconds'),
    maxEventSize: aLimitIn('characters'),
  })
  const defined = isDefinedKey(key) ? (key.options as Options) : {}
  return new Feed(query, name, defined, sourceOf(source, options), options as FeedOptions).start()
}

function sourceOf(source: LiveSource, options: EventStreamOptions<unknown>): Source {
  if (isString(source) || source instanceof URL) return new EventStream(String(source), options)
  if (isAsyncIterable(source)) return fromIterable(source)
  if (isFunction(source)) return fromFactory(source)
  return refuse('source', 'a URL, an async iterable, or a function that returns one')
}
