import { cellOf } from './cells/cell.js'
import { emit } from './cells/emit.js'
import { addHooks } from './cells/hooks.js'
import { createStore, STORE, type Store } from './cells/store.js'
import { transact } from './cells/transaction.js'
import { cachesOf, configure, eventsOf } from './features/configure.js'
import { subscribe, subscribeAll, type QueryEvent } from './features/events.js'
import { evictDue } from './features/eviction.js'
import { keysOf } from './features/injected-caches.js'
import { next, once, sequence, stream } from './features/streams.js'
import { post, subscribeBroadcast } from './features/tabs.js'
import type { Configuration, MutateOptions, Options } from './options.js'
import type { Query } from './query.js'
import { optionsFor, type AnyKey } from './query-key.js'
import { defaultFetcher } from './requests/default-fetcher.js'
import { expiration, peek, read, snapshot } from './requests/read.js'
import { isFunction } from './support/util.js'
import { invalid, keyOf } from './support/validate.js'
import { invalidate } from './writes/invalidate.js'
import { mutate } from './writes/mutate.js'
import { abort, clear, forget } from './writes/remove.js'
import { hydrate } from './writes/write.js'

/** Makes a cache. Instances share no state. */
export function createQuery<T = unknown>(configuration?: Configuration<T>): Query {
  // `fetch` is looked up on each request, so that a later mock or polyfill counts.
  const store = createStore((key, additional) => defaultFetcher(fetch)(key, additional))
  addHooks(store, { settled: evictDue })
  configure(store, configuration as Configuration | undefined)
  const bind = <Args extends unknown[], Result>(method: (store: Store, ...args: Args) => Result) =>
    method.bind(undefined, store)
  const bindKeyed =
    <Args extends unknown[]>(method: (store: Store, key: string, ...args: Args) => unknown) =>
    (key: AnyKey, ...args: Args) =>
      method(store, keyOf(key), ...args)

  // The store holds values of every type; only the public signatures tie a key to one.
  return {
    [STORE]: store,
    query: (key: AnyKey, options?: Options) => read(store, keyOf(key), optionsFor(key, options)),
    snapshot: bindKeyed(snapshot),
    peek: bindKeyed(peek),
    cell: bindKeyed(cellOf),
    expiration: bindKeyed(expiration),
    keys: bind(keysOf),
    caches: bind(cachesOf),
    configure: bind(configure),
    mutate: (key: AnyKey, value: unknown, options?: MutateOptions) =>
      mutate(store, keyOf(key), value, optionsFor(key, options)),
    hydrate: bind(hydrate),
    batch: (fn: () => unknown) => (isFunction(fn) ? transact(store, fn) : invalid('fn', fn)),
    forget: bind(forget),
    abort: bind(abort),
    invalidate: bind(invalidate),
    subscribe: bindKeyed(subscribe),
    once: bindKeyed(once),
    next: bind(next),
    stream: bind(stream),
    sequence: bindKeyed(sequence),
    subscribeBroadcast: bind(subscribeBroadcast),
    subscribeAll: bind(subscribeAll),
    events: bind(eventsOf),
    broadcast: () => store.settings.broadcast,
    clear: bind(clear),
    emit: bindKeyed((_, key, event: QueryEvent, detail: unknown) => {
      post(store, key, event, detail, undefined, true)
      transact(store, () => emit(store, key, event, detail))
    }),
  } as Query
}
