import {
  batch,
  createResource,
  onCleanup,
  sharedConfig,
  startTransition,
  untrack,
  type Resource,
} from 'solid-js'
import { storeOf } from '../core/cells/store.js'
import { defer, isFunction, noop, type Deferred } from '../core/support/util.js'
import type { Binding, Phase } from '../signals/views/binding.js'
import { listen } from './listen.js'
import type { Settings } from './query-provider.js'

/** A Solid resource for one key on the server, where nothing is watched or kept up to date. */
export function createServerResource(binding: Binding, settings: Settings): Resource<unknown> {
  const { status, value } = binding.phase.peek()
  const load = (): unknown => {
    const answer = settings.query.query(binding.key, settings)
    return status === 'ready' ? value : answer
  }
  // `renderToString` never calls a fetcher, so a cached value has to go in as the initial one.
  const canWait = (sharedConfig.context as { async?: boolean } | undefined)?.async
  return status === 'ready' && !canWait
    ? createResource(load, { initialValue: value, ssrLoadFrom: 'initial' })[0]
    : createResource(load, { deferStream: settings.deferStream ?? false })[0]
}

/**
 * A Solid resource that shows a binding's phase. Only a promise from its fetcher suspends, so values
 * are handed over synchronously. `onActive` is called when the binding has started.
 */
export function createClientResource(
  binding: Binding,
  { transition = true }: Settings,
  onActive: () => void,
): Resource<unknown> {
  const start = isFunction(transition) ? transition : transition ? startTransition : untrack
  let deactivate: (() => void) | undefined
  let disposed = false
  let shown: Phase | undefined
  /** The promise that Solid has been given and has yet to take in. */
  let pending: Deferred | undefined

  function load(): unknown {
    deactivate ??= binding.activate()
    shown = binding.phase.peek()
    if (shown.status === 'ready') return shown.value

    const wait = (pending = defer())
    void binding.settled().then(wait.resolve, wait.reject)
    // Two steps, to come after Solid's own handler. The key may have changed again in between.
    void wait.promise
      .then(
        (value): Phase => ({ status: 'ready', value }),
        (value: unknown): Phase => ({ status: 'failed', value }),
      )
      .then((outcome) => {
        shown = outcome
        pending = undefined
        update()
      })
    return wait.promise
  }

  const [resource, { mutate, refetch }] = createResource<unknown, boolean>(load, {
    // Solid took the server's result and did not call `load`.
    onHydrated(_, { value }) {
      if (disposed || deactivate) return
      const error: unknown = untrack(() => resource.error)
      shown = { status: error ? 'failed' : 'ready', value: error ?? value }
      // The page was asked for before any `clear`, so its data may be a signed-out user's.
      if (!error && storeOf(binding.options.query).epoch === 0) binding.seed(value)
      deactivate = binding.activate()
      onActive()
      update()
    },
  })

  function update(): void {
    if (disposed || pending || !shown) return
    const { status, value } = binding.phase.peek()
    if (status === shown.status && Object.is(value, shown.value)) return
    if (status === 'ready' && shown.status === 'ready') {
      shown = { status, value }
      // A transition starts later, by when this value may have been replaced or cleared.
      untrack(() => start(() => disposed || mutate(() => readyValue())))
      return
    }
    batch(() => {
      mutate(undefined)
      // Solid drops a second refetch in one microtask, unless its argument is `false`.
      void Promise.resolve(refetch(false)).catch(noop)
    })
  }

  const readyValue = (): unknown => (shown?.status === 'ready' ? shown.value : undefined)

  listen(binding.phase, update)
  if (deactivate) onActive()
  onCleanup(() => {
    disposed = true
    deactivate?.()
    // Early versions of Solid 1.9 keep a boundary suspended for a disposed resource.
    pending?.resolve(undefined)
  })
  return resource
}
