import type { Store } from '../cells/store.js'
import type { Query } from '../query.js'
import { abortable } from '../support/abort.js'
import { defer, noop } from '../support/util.js'
import { checkOptions, invalid, isKey, keyOf } from '../support/validate.js'
import { subscribe, type QueryEvent } from './events.js'

type Keys = Parameters<Query['next']>[0]

/** The next event of a kind. */
export function once(
  store: Store,
  key: string,
  event: QueryEvent,
  signal?: AbortSignal,
): Promise<CustomEvent> {
  checkOptions({ signal })
  const { promise, resolve } = defer<CustomEvent>()
  const stop = subscribe(store, key, event, resolve)
  void promise.then(stop)
  return abortable(promise, signal, stop)
}

function listKeys(keys: Keys): string[] {
  if (!keys && keys !== '') invalid('keys', keys)
  return (typeof keys === 'object' && !isKey(keys) ? Object.values(keys) : [keys]).map(keyOf)
}

/** The results of the current or next fetches, in the shape of `keys`. */
export function next(store: Store, keys: Keys, signal?: AbortSignal): Promise<unknown> {
  checkOptions({ signal })
  const stops: (() => void)[] = []
  const results = listKeys(keys).map(
    (key) =>
      new Promise((resolve) => {
        stops.push(subscribe(store, key, 'refetching', (event) => resolve(event.detail)))
      }),
  )
  return abortable(Promise.all(results), signal)
    .then((values) => {
      if (isKey(keys)) return values[0]
      if (Array.isArray(keys)) return values
      return Object.fromEntries(Object.keys(keys).map((name, index) => [name, values[index]]))
    })
    .finally(() => stops.forEach((stop) => stop()))
}

/** The results of every fetch from now on. */
export function stream(store: Store, keys: Keys): AsyncGenerator<unknown, void> {
  listKeys(keys)
  return interruptible(async function* (signal) {
    for (;;) yield await next(store, keys, signal)
  })
}

/** Every event of a kind from now on. They queue up while the consumer is busy. */
export function sequence(
  store: Store,
  key: string,
  event: QueryEvent,
): AsyncGenerator<CustomEvent, void> {
  return interruptible(async function* (signal) {
    const backlog: CustomEvent[] = []
    let wake: (value?: unknown) => void = noop
    const stop = subscribe(store, key, event, (message) => wake(backlog.push(message)))
    try {
      for (;;) {
        if (backlog.length === 0)
          await abortable(new Promise((resolve) => (wake = resolve)), signal)
        yield* backlog.splice(0)
      }
    } finally {
      stop()
    }
  })
}

/** A generator's own `return` waits behind a pending `next`, which here might never settle. */
function interruptible<T>(
  produce: (signal: AbortSignal) => AsyncGenerator<T, void>,
): AsyncGenerator<T, void> {
  const controller = new AbortController()
  const generator = (async function* () {
    try {
      yield* produce(controller.signal)
    } catch (error) {
      if (!controller.signal.aborted) throw error
    }
  })()
  const finish = generator.return.bind(generator)
  generator.return = (value) => {
    controller.abort()
    return finish(value)
  }
  return generator
}
