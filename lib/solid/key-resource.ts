import {
  createResource,
  createSignal,
  getListener,
  onCleanup,
  sharedConfig,
  startTransition,
  untrack,
  type Resource,
} from 'solid-js'
import { defer, guard, isFunction, noop, type Deferred } from '../core/support/util.js'
import { isSameResult, type Binding, type Result } from '../signals/views/binding.js'
import { trace } from './internals.js'
import type { Settings } from './query-provider.js'
import { applyIfQueued, queueFlag, queueValue } from './update-queue.js'

/** A Solid resource for one key. */
export interface KeyResource {
  readonly resource: Resource<unknown>
  /** Wraps a read of the resource, so that it sees a change that Solid has yet to take in. */
  readonly upToDate?: (read: () => unknown) => unknown
}

/** A resource on the server, where nothing is watched or kept up to date. */
export function createServerResource(binding: Binding): KeyResource {
  const settings: Settings = binding.options
  const { status, value } = binding.result.peek()
  const load = (): unknown => {
    const answer = settings.query.query(binding.key, settings)
    return status === 'ready' ? value : answer
  }
  // `renderToString` never calls a fetcher, so a cached value has to go in as the initial one.
  // So does a placeholder, or Solid would send it to the browser, which would cache it.
  const canWait = (sharedConfig.context as { async?: boolean } | undefined)?.async
  const [resource] =
    status === 'ready' && (!canWait || binding.isPlaceholder.peek())
      ? createResource(load, { initialValue: value, ssrLoadFrom: 'initial' })
      : createResource(load, { deferStream: settings.deferStream ?? false })
  return { resource }
}

/**
 * A resource that shows a binding's result. Only a promise from its fetcher suspends, so values
 * are handed over synchronously. `onActive` is called when the binding has been activated.
 */
export function createClientResource(binding: Binding, onActive: () => void): KeyResource {
  const { transition = true }: Settings = binding.options
  const customStart = isFunction(transition) && transition !== startTransition && transition
  let deactivate: (() => void) | undefined
  let disposed = false
  /** What Solid has been given. While a page hydrates, nothing. */
  let given: Result | undefined
  /** The promise that Solid has been given and has yet to take in. */
  let pending: Deferred | undefined
  /** The promise of the request that `pending` waits for. */
  let answer: Promise<unknown> | undefined
  const [trackWrites, showWrite] = createSignal(undefined, { equals: false })
  const track = trace(trackWrites)

  function load(): unknown {
    deactivate ??= binding.activate()
    given = binding.result.peek()
    if (given.status === 'ready') return given.value

    const wait = (pending = defer())
    answer = binding.cell.entry.request?.outcome.promise
    void binding.settled().then(wait.resolve, wait.reject)
    // Two steps, to come after Solid's own handler. The key may have changed again in between.
    void wait.promise
      .then(
        (value): Result => ({ status: 'ready', value }),
        (value: unknown): Result => ({ status: 'failed', value }),
      )
      .then((outcome) => {
        given = outcome
        pending = undefined
        onChange()
      })
    return wait.promise
  }

  const [resource, { mutate, refetch }] = createResource<unknown, boolean>(load, {
    // Solid took the server's result and did not call `load`.
    onHydrated(_, { value }) {
      if (disposed || deactivate) return
      const error: unknown = untrack(() => resource.error)
      given = { status: error ? 'failed' : 'ready', value: error ?? value }
      // The page was asked for before any `clear`, so its data may be a signed-out user's.
      if (!error && binding.store.epoch === 0) binding.seed(value)
      deactivate = binding.activate()
      onActive()
      onChange()
    },
  })

  /** Solid does not have the binding's latest result yet. */
  const isBehind = (): boolean =>
    !disposed && !!given && (!!pending || !isSameResult(given, binding.result.peek()))
  /** One value is replacing another, so nothing has to suspend or throw. */
  const isValueForValue = (): boolean => given?.status === 'ready' && binding.hasData.peek()

  function onChange(): void {
    if (!isBehind()) return
    if (pending) {
      // Solid takes the promise in a few microtasks, but code that writes expects its memos to follow.
      const isWritten = binding.hasData.peek() && binding.cell.entry.state.data?.promise !== answer
      if (isWritten) queueFlag(showWrite, track)
    } else if (customStart && isValueForValue()) guard(() => untrack(() => customStart(update)))
    else queueValue(update, track, !transition || !isValueForValue())
  }

  /** Gives Solid the result as it is by now, which may be after another write or a `clear`. */
  function update(): void {
    if (pending || !isBehind()) return
    if (isValueForValue()) {
      const { value } = (given = binding.result.peek())
      mutate(() => value)
    } else {
      mutate(undefined)
      // Solid drops a second refetch in one microtask, unless its argument is `false`.
      void Promise.resolve(refetch(false)).catch(noop)
    }
  }

  function upToDate(read: () => unknown): unknown {
    // Something else is rendering this reader now, and the rest of the page must agree with it.
    if (getListener()) applyIfQueued(update)
    track()
    // Reading the resource is what suspends.
    const value = read()
    return isBehind() && !(customStart && isValueForValue()) ? binding.data.peek() : value
  }

  const unsubscribe = binding.result.subscribe(onChange)
  if (deactivate) onActive()
  onCleanup(() => {
    disposed = true
    unsubscribe()
    deactivate?.()
    // Early versions of Solid 1.9 keep a boundary suspended for a disposed resource.
    pending?.resolve(undefined)
  })
  return { resource, upToDate }
}
