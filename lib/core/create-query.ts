import { keysOf } from './features/caches.js'
import { cellOf } from './cells/cell.js'
import { cachesOf, configure, eventsOf } from './configure.js'
import { emit, subscribe, subscribeAll, type QueryEvent } from './features/events.js'
import { invalidate } from './writes/invalidate.js'
import { mutate } from './writes/mutate.js'
import type { Configuration, Options } from './options.js'
import type { Query } from './query.js'
import { expiration, peek, read, snapshot } from './requests/read.js'
import { abort, forget, wipe } from './writes/remove.js'
import { createStore, STORE, type Store } from './cells/store.js'
import { next, once, sequence, stream } from './features/streams.js'
import { post, subscribeBroadcast } from './features/tabs.js'
import { transact } from './cells/transaction.js'
import { isFunction } from './support/util.js'
import { checkKey, invalid } from './support/validate.js'
import { hydrate } from './writes/write.js'

/** Makes a cache. Instances share no state. */
export function createQuery<T = unknown>(configuration?: Configuration<T>): Query {
  const store = createStore()
  configure(store, configuration as Configuration | undefined)
  const bind = <Args extends unknown[], Result>(method: (store: Store, ...args: Args) => Result) =>
    method.bind(undefined, store)

  // The store holds values of every type; only the public signatures tie a key to one.
  return {
    [STORE]: store,
    query: (key: string, options?: Options) => read(store, key, options),
    snapshot: bind(snapshot),
    peek: bind(peek),
    cell: bind(cellOf),
    expiration: bind(expiration),
    keys: bind(keysOf),
    caches: bind(cachesOf),
    configure: bind(configure),
    mutate: bind(mutate),
    hydrate: bind(hydrate),
    batch: (fn: () => unknown) => (isFunction(fn) ? transact(store, fn) : invalid('fn', fn)),
    forget: bind(forget),
    abort: bind(abort),
    invalidate: bind(invalidate),
    subscribe: bind(subscribe),
    once: bind(once),
    next: bind(next),
    stream: bind(stream),
    sequence: bind(sequence),
    subscribeBroadcast: bind(subscribeBroadcast),
    subscribeAll: bind(subscribeAll),
    events: bind(eventsOf),
    broadcast: () => store.settings.broadcast,
    clear() {
      post(store, '', 'cleared')
      return wipe(store)
    },
    emit(key: string, event: QueryEvent, detail: unknown) {
      checkKey(key)
      post(store, key, event, detail, undefined, true)
      transact(store, () => emit(store, key, event, detail))
    },
  } as Query
}
