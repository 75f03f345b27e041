// How a change of data reaches React. Any render reads the newest state, but the hooks ask for their
// render in a transition, so that the old page stays up if a child suspends on the new data:
//
//     usually            write | background render (new) | commit
//     another render     write | urgent render (new) | the other hooks follow before the paint
//     a child suspends   write | background render (new) | urgent renders (old)... | commit (new)
import { startTransition } from 'react'
import type { Entry } from '../../core/cells/entry.js'
import type { Box } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { soon } from '../../core/support/util.js'
import {
  isActing,
  isEditing,
  isUnderWay,
  joinPass,
  LONGEST_WAIT,
  SPARE_TRANSITIONS,
  untilIdle,
} from './react-timing.js'
import type { Subscriber } from './subscriber.js'
import { loadsOf } from './suspended-loads.js'

/** Kept on the entry, as thousands of `WeakMap` entries slow the garbage collector down. */
interface KeyUpdate {
  update?: Update | undefined
  /** The key's value on screen until then. */
  oldValue?: Box | undefined
  /** The last pass in which React rendered a reader. */
  pass?: object | undefined
}

/** The pending update of a reader's key. */
export function pendingOn({ view }: Subscriber): KeyUpdate {
  return (view.cell?.entry as (Entry & KeyUpdate) | undefined) ?? {}
}

/** The updates that have not ended. */
const unfinished = /* @__PURE__ */ new Set<Update>()

/** Called inside each transition that a reader starts. See act-probe.ts. */
export const probes: Set<(store: Store) => void> = /* @__PURE__ */ new Set()

/** The changes of one run of synchronous code, and later ones of the same keys. They show together. */
export class Update {
  phase: 'scheduled' | 'rendering' | 'waiting' | 'done' = 'scheduled'
  /** A hook outside it was rendered with its data, so that render may depend on the new data. */
  isExposed = false
  /** Its background render has suspended, now or for an earlier value. */
  hasSuspended = false
  readonly readers: Subscriber[] = []
  #deadline = Infinity
  #isChecking = false
  /** Stands for the latest call of `watch`. */
  watcher: object | undefined

  /** Makes a reader wait for this update. */
  add(reader: Subscriber): void {
    if (reader.update !== this) this.readers.push(reader)
    pendingOn(reader).update = reader.update = this
  }

  /** Ends the update. The readers that are behind render urgently. */
  finish(isUrgent?: boolean): void {
    if (this.phase === 'done') return
    this.phase = 'done'
    unfinished.delete(this)
    const readers = this.readers.splice(0)
    for (const reader of readers) {
      const pending = pendingOn(reader)
      pending.update = pending.oldValue = reader.update = undefined
      reader.isScheduled = reader.isLeading = false
    }
    // During a commit, those that are part of it have had their effects cleaned up, and will follow.
    for (const reader of readers) if (isUrgent || reader.isVisible) reader.catchUp()
    if (!isUrgent) soon(() => readers.forEach((reader) => reader.update ?? reader.catchUp()))
  }

  /** A reader has committed the new data, so the others must too. */
  committed(reader: Subscriber): void {
    if (reader.isScheduled || this.isExposed || !this.hasSuspended) return this.finish()
    // A newcomer cannot tell another attempt at the background render from a different render. If
    // it turns out to have committed alone, it goes back to the old data before the paint.
    soon(() => {
      if (this.phase === 'done' || this.phase === 'scheduled') return
      this.phase = 'waiting'
      reader.rerender()
    })
  }

  /** Ends the update if, after this run of code, no reader is left whose commit would. */
  finishIfUnseen(): void {
    if (this.#isChecking) return
    this.#isChecking = true
    soon(() => {
      this.#isChecking = false
      if (!this.readers.some((reader) => reader.isScheduled && reader.isVisible)) this.finish(true)
    })
  }

  /** Finds out what became of the background render, if React goes idle without committing it. */
  watch(): void {
    const watcher = (this.watcher = {})
    const isLatest = (): boolean => this.watcher === watcher && this.phase !== 'done'
    if (this.phase === 'scheduled') {
      this.#deadline = Math.min(this.#deadline, performance.now() + LONGEST_WAIT)
    }
    void untilIdle(() => isLatest() && performance.now() < this.#deadline).then((isIdle) => {
      if (!isLatest()) return
      // If it never reached a reader, something above them waits, such as an async action.
      if (!isIdle || this.phase === 'scheduled') return this.finish(true)
      this.phase = 'waiting'
      this.#deadline = Infinity
      this.hasSuspended = true
      for (const reader of this.readers) {
        const { isPending, isLoadingMore, isLoadingPrevious } = reader.fields
        if (isPending || isLoadingMore || isLoadingPrevious) reader.catchUp()
      }
    })
  }
}

/** A reader that is not subscribed shows the newest value, which may be of one batch with any update. */
export function finishUnderWay(): void {
  for (const update of unfinished) if (!update.hasSuspended) update.finish()
}

/** An async action holds every transition back, so the updates that were counting on one are urgent. */
export function finishBlocked(): void {
  for (const update of unfinished) {
    if (!update.hasSuspended || update.phase === 'scheduled') update.finish(true)
  }
}

/** The state of a hook's reducer: it is a pending update only in that update's background render. */
export function reduceUpdate(last: Update | undefined, reader: Subscriber): Update | undefined {
  return reader.update ?? last
}

function schedule(reader: Subscriber): void {
  reader.isScheduled = true
  startTransition(() => {
    reader.dispatch(reader)
    for (const probe of probes) probe(reader.view.store)
  })
}

/** The update that gathers the changes of this run of synchronous code. */
let current: { readonly update: Update; readonly isNew: boolean; isUrgent: boolean } | undefined
/** How many updates in a row have begun while another key's render was suspended. */
let updatesBesideSuspense = 0

function begin({ view }: Subscriber, earlier: Update | undefined): NonNullable<typeof current> {
  const update = earlier ?? new Update()
  const mayBeBlocked =
    !update.hasSuspended &&
    ([...unfinished].some((other) => other.hasSuspended) ||
      loadsOf(view.store).isPendingBesides(view.key))
  updatesBesideSuspense = mayBeBlocked ? updatesBesideSuspense + 1 : 0
  const isUrgent = isEditing() || updatesBesideSuspense > SPARE_TRANSITIONS
  update.phase = 'scheduled'
  update.watcher = undefined
  unfinished.add(update)
  // Asking again for the earlier background renders makes React do them together with the new ones.
  for (const reader of update.readers) if (reader.isScheduled) schedule(reader)
  update.finishIfUnseen()
  soon(() => {
    current = undefined
    // `act` renders when it likes, so there React's silence proves nothing.
    if (!isActing()) update.watch()
  })
  return { update, isNew: !earlier, isUrgent }
}

/** Brings new data to a reader, in place of `oldValue`. One urgent reader makes all the others so. */
export function publish(reader: Subscriber, oldValue: Box | undefined, isUrgent: boolean): void {
  const pending = pendingOn(reader)
  const earlier = pending.update
  if (!current || (!current.isUrgent && current.update.phase !== 'scheduled')) {
    current = begin(reader, earlier)
  }
  const { update, isNew } = current
  // A render that is half done would take the new data to its own readers, and commit without the rest.
  if ((current.isUrgent ||= isUrgent || (!earlier && isUnderWay(pending.pass)))) {
    update.finish(true)
    earlier?.finish(true)
    return reader.catchUp()
  }

  if (!earlier) pending.oldValue = oldValue
  else if (earlier !== update) {
    for (const other of earlier.readers.splice(0)) {
      update.add(other)
      other.isLeading = false
      if (other.isScheduled) schedule(other)
    }
    earlier.finish()
  }
  update.add(reader)
  if (!reader.isVisible) return
  reader.isLeading ||= isNew
  schedule(reader)
}

/**
 * Call it as a reader starts to render, with the state of its reducer. Returns whether this render
 * must keep the old data, because the background render has tried the new and is waiting.
 */
export function mustKeep(reader: Subscriber, reduced: Update | undefined): boolean {
  const pending = pendingOn(reader)
  const { update } = pending
  pending.pass = joinPass()
  if (!update) return false
  if (reduced && reduced.phase !== 'done') {
    if (update.phase !== 'rendering') {
      update.phase = 'rendering'
      update.watch()
    }
    return false
  }
  if (reader.isLeading && update.phase === 'rendering') {
    // The background render has stopped. Unless it is known to suspend, it may only have been
    // interrupted, which is no reason to hide the new data. Under `act` nothing interrupts it.
    update.phase = update.hasSuspended || isActing() ? 'waiting' : 'scheduled'
  }
  if (update.phase === 'scheduled') {
    update.isExposed = true
    soon(() => update.phase === 'scheduled' && update.finish(true))
  }
  return update.phase === 'waiting' && (reader.isScheduled || !update.isExposed)
}
