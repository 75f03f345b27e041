import { signal, type Signal } from '@preact/signals-core'
import { batch, startTransition, untrack, useTransition } from 'solid-js'
import { withoutFallbacks } from './fallbacks.js'
import { guard, soon } from '../core/support/util.js'

// The cache tells each resource of a change in turn, and Solid would render after each of them. So
// resources queue their updates here, and all that one change brings reach Solid together.

/** Copies something from the cache into Solid's signals. */
type Update = () => void

const values = /* @__PURE__ */ new Set<Update>()
const flags = /* @__PURE__ */ new Set<Update>()
let isUrgent = false
let isQuiet = false
let wakeUp: Signal<object | undefined> | undefined

/**
 * How a value reaches Solid: in a transition, at once, or at once but with no fallback for the
 * resources that it makes load.
 */
export type Delivery = 'transition' | 'urgent' | 'quiet'

/** Queues a new value. One that cannot wait takes all the others out of their transition. */
export function queueValue(update: Update, delivery: Delivery): void {
  values.add(update)
  isUrgent ||= delivery !== 'transition'
  isQuiet ||= delivery === 'quiet'
  deliverAfterChange()
}

/** Whether a transition is waiting. Solid would merge a new one with it, and so hold that back. */
export function isTransitionPending(): boolean {
  return untrack(useTransition()[0])
}

/** Queues a flag, such as `isRefetching`, which must not reach Solid ahead of the values. */
export function queueFlag(update: Update): void {
  flags.add(update)
  deliverAfterChange()
}

/** If `update` is still waiting for its transition, applies it now, with all the others. */
export function hurry(update: Update): void {
  if (values.has(update)) apply(values, flags)
}

/** A subscriber that is woken by other subscribers runs after all of those. */
function deliverAfterChange(): void {
  if (!wakeUp) {
    wakeUp = signal()
    wakeUp.subscribe((token) => token && deliver())
  }
  wakeUp.value = {}
}

function deliver(): void {
  if (isUrgent || values.size === 0) return apply(values, flags)
  // A transition starts a microtask later. The flags follow it, and do not wait if it suspends.
  void untrack(() => startTransition(() => apply(values)))
  soon(() => values.size > 0 || apply(flags))
}

function apply(...queues: Set<Update>[]): void {
  const updates = queues.flatMap((queue) => [...queue])
  for (const queue of queues) queue.clear()
  const run = (): void => untrack(() => updates.forEach((update) => update()))
  const start = isQuiet ? withoutFallbacks : batch
  isUrgent = isQuiet = false
  // Solid renders at the end of the batch, and an error from that must not end a subscription.
  guard(() => start(run))
}
