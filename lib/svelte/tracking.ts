import type { ReadonlySignal } from '@preact/signals-core'
import { onMount, untrack } from 'svelte'
import { createSubscriber } from 'svelte/reactivity'
import { toStore } from 'svelte/store'
import { noop } from '../core/support/util.js'

/** Something that effects can depend on. */
export interface Trigger {
  /** Makes the running effect, if there is one, depend on it. */
  readonly track: () => void
  /** Runs those effects again. */
  readonly fire: () => void
}

/** Makes a trigger. */
export function createTrigger(): Trigger {
  let update = noop
  return {
    track: createSubscriber((notify) => {
      update = notify
    }),
    // Untracked, since Svelte forbids state changes in a template, and one may start a request.
    fire: () => untrack(update),
  }
}

/** Calls `onChange` after each change of a signal, until the result is called. */
export function watchSignal(source: ReadonlySignal<unknown>, onChange: () => void): () => void {
  let hasStarted = false
  // The first call, made at once, is no change.
  const stop = source.subscribe(() => hasStarted && untrack(onChange))
  hasStarted = true
  return stop
}

/** An object with a reactive getter for each signal. */
export function toFields<Signals extends Record<string, ReadonlySignal<unknown>>>(
  signals: Signals,
): { readonly [Name in keyof Signals]: Signals[Name]['value'] } {
  const getters = Object.entries(signals).map(([name, source]) => {
    const track = createSubscriber((update) => watchSignal(source, update))
    return [name, { enumerable: true, get: () => (track(), source.peek()) }] as const
  })
  return Object.defineProperties({}, Object.fromEntries(getters)) as never
}

/** Runs `action` as an effect until the result is called. Uncompiled code has no other `$effect`. */
export function startEffect(action: () => void): () => void {
  return toStore(action).subscribe(noop)
}

/** Runs `action` as an effect while the component being set up, if there is one, is mounted. */
export function whileMounted(action: () => void): void {
  try {
    onMount(() => startEffect(action))
  } catch {
    // Svelte has no other way to tell that no component is being set up.
  }
}
