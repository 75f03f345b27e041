import { effect } from '@preact/signals-core'
import { createMemo, createSignal, onCleanup, type Accessor } from 'solid-js'
import type { Box } from '../core/cells/state.js'
import { noop, quietly } from '../core/support/util.js'
import { isSameResult, type Binding, type Result } from '../signals/views/binding.js'
import type { ClearGuard, KeyValue } from './clear-guard.js'
import type { Settings } from './query-provider.js'
import { detached } from './runtime.js'

// Values pass through Solid's memos in a box, or it would consume one that is an async iterable.
// Each side's first memo is the one whose result Solid sends with the page and adopts on hydration.

function stamp({ store }: Binding, value: unknown): KeyValue {
  return { value, store, epoch: store.epoch }
}

/** One key's data on the server, where nothing is watched or kept up to date. */
export function createServerData(binding: Binding): Accessor<KeyValue> {
  const settings: Settings = binding.options
  const { status, value } = binding.result.peek()
  // The browser has the placeholder too, and loads the key itself.
  if (binding.isPlaceholder.peek()) return () => stamp(binding, value)
  const isCached = status === 'ready'
  const sent = createMemo(
    async (): Promise<Box> => {
      const answer = quietly(settings.query.query(binding.key, settings))
      return { value: isCached ? value : await answer }
    },
    // A cached value is rendered at once, so it must not arrive later than its HTML.
    { deferStream: isCached || (settings.deferStream ?? false) },
  )
  return () => stamp(binding, isCached ? value : sent().value)
}

/** One key's data in the browser. `onActive` is called whenever the binding has been activated. */
export function createClientData(
  binding: Binding,
  guard: ClearGuard,
  onActive: () => void,
): Accessor<KeyValue> {
  const served = createMemo((): Box | undefined => undefined)
  const [track, notify] = createSignal(undefined, { equals: false, ownedWrite: true })
  let stop: (() => void) | undefined
  /** The binding's result when Solid last asked. */
  let given: Result | undefined
  let { epoch } = binding.store

  function activate(): void {
    stop?.()
    const deactivate = binding.activate()
    given = binding.result.peek()
    const unsubscribe = effect(() => {
      // `clear` always changes the key's state, though not always the result.
      const next = (binding.cell.source.value, binding.result.value)
      if (epoch !== binding.store.epoch) guard.onClear(notify)
      else if (next !== given) notify()
      epoch = binding.store.epoch
    })
    stop = () => (unsubscribe(), deactivate())
    onActive()
  }

  function adopt({ value }: Box): KeyValue {
    // The page was asked for before any `clear`, so its data may be a signed-out user's.
    guard.last = { ...stamp(binding, value), epoch: 0 }
    if (binding.store.epoch === 0) binding.seed(value)
    activate()
    // The HTML has the server's value, so Solid has to start from that, whatever the cache holds.
    if (!isSameResult({ status: 'ready', value }, binding.result.peek())) queueMicrotask(notify)
    return stamp(binding, value)
  }

  function current(): Result {
    // Solid computes a failed memo again in order to retry it, as when `<Errored>` is reset.
    const isRetry = given?.status === 'failed' && given === binding.result.peek()
    if (!stop || isRetry) activate()
    return (given = binding.result.peek())
  }

  onCleanup(() => detached(() => stop?.()))
  return createMemo((): KeyValue | Promise<KeyValue> => {
    track()
    const box = served()
    if (box && !stop) return detached(() => adopt(box))
    const { status, value } = detached(current)
    if (status === 'ready') return (guard.last = stamp(binding, value))
    if (status === 'failed') {
      guard.last = undefined
      throw value
    }
    // The wait ends when `notify` runs this again, so the promise need not settle.
    return guard.mustNotWait() ? stamp(binding, undefined) : new Promise(noop)
  })
}
