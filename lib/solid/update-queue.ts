import { signal, type Signal } from '@preact/signals-core'
import { batch, startTransition, untrack, useTransition } from 'solid-js'
import { guard, soon } from '../core/support/util.js'
import { hasOnlyEffects, interceptMemos, stopIntercepting, type Traced } from './internals.js'

// The cache tells each resource of a change in turn, and Solid would render after each of them. So
// resources queue their updates here, and all that one change brings reach Solid together.

/** Copies something from the cache into Solid's signals. */
type Update = () => void

const values = /* @__PURE__ */ new Set<Update>()
const flags = /* @__PURE__ */ new Set<Update>()
/** What the readers of the latest change's updates track. */
const changed: Traced[] = []
let isUrgent = false
/** Whether a transition would do something for the values, as it does where memos read them. */
let needsTransition = false
let wakeUp: Signal<object | undefined> | undefined

/** Queues a new value. One that is `urgent` takes all the others out of their transition. */
export function queueValue(update: Update, tracked: Traced, urgent: boolean): void {
  values.add(update)
  isUrgent ||= urgent
  needsTransition ||= !hasOnlyEffects(tracked)
  deliverAfterChange(tracked)
}

/** Queues a flag, such as `isRefetching`, which must not reach Solid ahead of the values. */
export function queueFlag(update: Update, tracked: Traced): void {
  flags.add(update)
  deliverAfterChange(tracked)
}

/** If `update` is still waiting for its transition, applies it now, with all the others. */
export function applyIfQueued(update: Update): void {
  if (values.has(update)) applyAll()
}

/** Delivers once all resources have heard of the change: `wakeUp`'s subscriber runs after theirs. */
function deliverAfterChange(tracked: Traced): void {
  changed.push(tracked)
  if (!wakeUp) {
    wakeUp = signal()
    wakeUp.subscribe((token) => token && deliver())
  }
  wakeUp.value = {}
}

function deliver(): void {
  // Solid has one transition at a time, so values that join a pending one have to wait for it.
  const wouldWaitInVain = !needsTransition && untrack(useTransition()[0])
  if (isUrgent || wouldWaitInVain || values.size === 0) return applyAll()
  // A transition starts a microtask later. Until then, code that reads a memo must get the change.
  for (const tracked of changed.splice(0)) interceptMemos(tracked, applyAll)
  void untrack(() => startTransition(() => apply(values)))
  // The flags follow the transition, and do not wait if it suspends.
  soon(() => values.size > 0 || apply(flags))
}

function applyAll(): void {
  apply(values, flags)
}

function apply(...queues: Set<Update>[]): void {
  stopIntercepting()
  const updates = queues.flatMap((queue) => [...queue])
  for (const queue of queues) queue.clear()
  changed.length = 0
  isUrgent = needsTransition = false
  // Solid renders at the end of the batch, and an error from that must not end a subscription.
  guard(() => batch(() => untrack(() => updates.forEach((update) => update()))))
}
