import { effect, untracked } from '@preact/signals-core'
import type { TransitionStartFunction } from 'react'
import { serverStateOf } from '../../core/cells/hooks.js'
import { deferNotifications } from '../../core/cells/transaction.js'
import { revalidate } from '../../core/requests/revalidate.js'
import { noop, soon } from '../../core/support/util.js'
import { createActions, type QueryActions } from '../../signals/consumers/actions.js'
import { countRetry, isBackingOff } from '../../signals/consumers/backoff.js'
import { activate, type KeyConsumers } from '../../signals/consumers/key-consumers.js'
import type { Shown } from '../../signals/views/shown.js'
import type { HookOptions } from '../context.js'
import { thrownFailures, type KeyView, type Snapshot } from './key-view.js'
import { endPass } from './react-timing.js'
import { loadsOf, type SuspendedLoad } from './suspended-loads.js'
import { finishUnderWay, pendingOn, publish, type Update } from './updates.js'

type Field = keyof Snapshot

/** Dispatches to the hook's `reduceUpdate`. */
export type Dispatch = (subscriber: Subscriber) => void

/** The version of a render that keeps old data on screen. */
export const KEPT = -1

/** One hook's tie to one key, through React's phases: it loads, subscribes and lets go. */
export class Subscriber<View extends KeyView = KeyView> {
  declare readonly view: View
  declare readonly actions: QueryActions
  declare readonly dispatch: Dispatch
  /** The update that it waits for. */
  update: Update | undefined
  /** It has asked for a background render, unlike one that only follows the others. */
  isScheduled = false
  /** It is part of every background render, so any other render of it shows that none is under way. */
  isLeading = false
  /** It is mounted, not hidden by a fallback or an `<Activity>`, and not in the midst of a commit. */
  isVisible = false
  /** What the last render had to wait for. */
  load: SuspendedLoad | undefined
  /** The fields that the component has read. Only a change in one of them needs a render. */
  readonly fields: Partial<Record<Field, true>> = { epoch: true }
  /** For a selector: whether this data would leave the screen as it is. */
  declare isSameData: ((data: Shown) => boolean) | undefined

  #version = 0
  /** The snapshot that `#version` stands for. */
  #counted: Snapshot | undefined
  #rendered: Snapshot | undefined
  #committed: Snapshot | undefined
  #committedVersion = 0
  /** The data when this last heard of a change. */
  #heard: Shown | undefined
  #isHydrating = false
  /** The next subscription need not query, as the key has just been loaded for it. */
  #isAnswered = false
  #isSubscribed = false
  #notify: (() => void) | undefined
  #consumers: KeyConsumers | undefined
  #stopClock: (() => void) | undefined
  #startTransition: TransitionStartFunction | undefined
  #endTransition: (() => void) | undefined

  constructor(view: View, dispatch: Dispatch) {
    this.view = view
    this.dispatch = dispatch
    this.actions = createActions(view.store, view)
  }

  /** For `useSyncExternalStore`. The key is in active use while subscribed. */
  readonly subscribe = (notify: () => void): (() => void) => {
    const { view } = this
    const { cell } = view
    if (cell && view.mode !== 'watch') this.#activate()
    this.#isAnswered = false
    this.#isSubscribed = true
    this.#notify = notify
    const unwrapping = cell?.entry.adopting?.promise
    if (unwrapping) void unwrapping.catch(noop).then(() => (this.#started(), this.changed()))
    else this.#started()
    this.#heard = view.read().data
    // React renders a change that came since the commit urgently.
    if (this.#heard !== this.#committed?.data) finishUnderWay()
    // What `subscribe` does, but with no closure made on each change.
    const stopWatching = effect(() => (cell?.source.value, untracked(this.changed)))
    this.#watchClock()
    this.#releaseLoad()

    return () => {
      stopWatching()
      this.#stopClock?.()
      this.#consumers?.leave(view)
      this.#consumers = this.#stopClock = undefined
      this.#isSubscribed = false
      this.#syncTransition()
      // StrictMode subscribes again at once, which is no new mount. `<Activity>` does so later.
      this.#isAnswered = true
      soon(() => (this.#isAnswered = false))
    }
  }

  /** For `useSyncExternalStore`: a number that changes when a field that was read does. */
  readonly getVersion = (): number => {
    const before = this.#counted
    if (!before) return this.#version
    const now = (this.#counted = this.view.read())
    if (before !== now) {
      const isCurrent = this.#version === this.#committedVersion && before.epoch === now.epoch
      if (isCurrent && this.isSameData?.(now.data!)) return this.#version
      let name: Field
      for (name in this.fields) if (!Object.is(before[name], now[name])) return ++this.#version
    }
    return this.#version
  }

  /** The same number as in the browser, since a needless update would upset unhydrated children. */
  readonly getServerVersion = (): number => {
    this.#isHydrating = true
    return this.#version
  }

  /** Tells React of a change: new data in the background, and flags alone at once. */
  readonly changed = (): void => {
    const { view } = this
    const oldData = this.#heard
    const { data, epoch } = view.read()
    this.#heard = data
    this.#syncTransition()
    if (this.getVersion() === this.#committedVersion) return

    const { update } = pendingOn(this)
    const wasCleared = epoch !== this.#committed?.epoch
    if (data !== oldData || wasCleared) {
      publish(this, view.valueIn(oldData), wasCleared || view.options.transition === false)
    } else if (update) update.add(this)
    else this.catchUp()
  }

  /** Renders urgently, though no field has changed. */
  rerender(): void {
    this.#version++
    this.catchUp()
  }

  /** Renders urgently if the screen is behind. */
  catchUp(): void {
    if (this.getVersion() !== this.#committedVersion) this.#notify?.()
  }

  /** The snapshot for a render. Starts the load that a suspending hook needs, and sets `load`. */
  render(options: HookOptions, keeps: boolean): Snapshot {
    const { view } = this
    const { cell, store, key } = view
    view.preferPlaceholder()
    const isHydrating = this.#isHydrating && cell
    const served = isHydrating
      ? (options.serverState?.(store, key!) ?? serverStateOf(store, key!, view.suspends))
      : undefined
    this.#isHydrating = false
    if (served?.data) {
      view.isReady = true
      view.latest = undefined
      this.#isAnswered = !store.epoch
      // The HTML predates every `clear`: match it once, then drop it as a mounted hook would have.
      if (store.epoch) view.epoch = -1
    }
    if (!view.isReady) {
      const load = deferNotifications(store, () =>
        loadsOf(store).acquire(cell!, options, view.wasCleared),
      )
      this.load = load
      if (load && !this.#isSubscribed) this.#isAnswered = true
      view.isReady = !load || (!!load.isSettled && !load.failure)
      view.latest = undefined
    }
    this.#counted = isHydrating
      ? view.describe(served ?? cell.entry.state, served ? 'served' : 'hydrating')
      : view.read()
    const snapshot = (this.#rendered = keeps && !isHydrating ? this.#kept() : this.#counted)
    const { failure } = snapshot
    if (failure) soon(() => this.#committed?.failure === failure || thrownFailures.add(failure))
    return snapshot
  }

  /** Takes note of a render that has committed, until the result is called. */
  commit(
    snapshot: Snapshot,
    version: number,
    options: HookOptions,
    startTransition: TransitionStartFunction | undefined,
  ): () => void {
    const { view, load } = this
    const last = view.options
    view.options = options
    if (options.refetchInterval !== last.refetchInterval) this.#consumers?.schedule()
    if (options.tags !== last.tags) this.#consumers?.tag(options)
    endPass()
    this.isVisible = true
    const isMount = !this.#committed
    this.#committed = snapshot
    this.#committedVersion = version
    this.#startTransition = startTransition
    this.#syncTransition()
    this.#releaseLoad()

    const { update, oldValue } = pendingOn(this)
    if (version === KEPT) {
      // A newcomer that cannot show the old value takes the others along to the new.
      const isAhead = isMount && !Object.is(view.valueIn(snapshot.data)?.value, oldValue?.value)
      if (isAhead && this.fields.data) update?.finish(true)
      else update?.add(this)
    } else if (update && snapshot.data === view.read().data) update.committed(this)
    else if (!update && !this.#isSubscribed) finishUnderWay()
    // An `<Activity>` subscribes again only after it is painted, too late for data that was cleared.
    if (!this.#isSubscribed && this.#notify) this.catchUp()
    // With `keepPrevious` nothing has suspended, so React will not know when the load ends.
    if (!view.isReady) void load?.promise.then(() => this.load === load && this.#loaded(load))
    return this.#hide
  }

  /** Wraps a hook's result, so that reading a field tracks it. */
  tracked<Result extends object>(result: Result): Result {
    return new Proxy<Result>(result, this)
  }

  /** The trap of those proxies. One handler serves them all, as each render makes a new one. */
  get(result: object, name: PropertyKey): unknown {
    const values = result as Record<PropertyKey, unknown>
    const field = name as Field
    if (!this.fields[field] && name in this.#rendered! && name in result) {
      this.fields[field] = true
      if (field === 'isExpired') this.view.isTimed = true
      if (this.#isSubscribed) {
        // First read in an event handler, perhaps: nothing has been keeping it up to date.
        const now = this.update?.phase === 'waiting' ? this.#kept() : this.view.read()
        if (now[field] !== this.#rendered![field]) {
          values[name] = field === 'data' ? now.data?.value : now[field]
        }
        soon(() => this.#watchClock())
      }
    }
    return values[name]
  }

  readonly #hide = (): void => {
    this.isVisible = false
    this.update?.finishIfUnseen()
  }

  /** A hook that mounts meanwhile joins the others on the old data, unless it loaded the new. */
  #kept(): Snapshot {
    const { view } = this
    const onScreen = this.#committed ?? view.read()
    if (!this.#committed && this.load) return onScreen
    return view.keep(onScreen, pendingOn(this).oldValue)
  }

  #activate(): void {
    const { view } = this
    const { entry } = view.cell!
    const { data, failure } = entry.state
    this.#consumers = activate(entry, view)
    // A render in a hidden `<Activity>` may have got its answer long before it is shown.
    if (this.#isAnswered && !this.load?.isAbandoned && !data?.invalidated) return
    const isSkipped = failure && failure === view.oldFailure
    if (!isSkipped && isBackingOff(entry)) return
    // A suspending hook has dealt with `fresh` while rendering.
    void this.#consumers.load(view.options, view.suspends ? false : undefined)
    if (isSkipped) void revalidate(entry, view.options)
    countRetry(entry)
  }

  #started(): void {
    const { view } = this
    view.isStarting = false
    if (view.latest?.isLoading) view.latest = undefined
  }

  /** An answer arrives like any new data. For anything else, the render has to look at the load. */
  #loaded({ isSettled, failure, epoch }: SuspendedLoad): void {
    const { view } = this
    if (isSettled && !failure && epoch === view.store.epoch && view.cell!.entry.state.data) {
      view.isReady = true
      view.latest = undefined
    } else this.#version++
    this.changed()
  }

  /** The expiry timer runs only for hooks that read `isExpired`. */
  #watchClock(): void {
    if (!this.#isSubscribed || !this.view.isTimed) return
    this.#stopClock ??= this.view.cell?.isExpired.subscribe(this.changed)
  }

  /** Once we watch the cell ourselves, the load has done its job. */
  #releaseLoad(): void {
    if (!this.load || !this.view.isReady || !this.#isSubscribed) return
    loadsOf(this.view.store).release(this.load)
    this.load = undefined
  }

  /** Keeps an enclosing `QueryTransition` pending for as long as the key is busy. */
  #syncTransition(): void {
    if (!this.#startTransition && !this.#endTransition) return
    const { isRefetching, isMutating } = this.view.read()
    if (!this.#consumers || !(isRefetching || isMutating)) {
      this.#endTransition?.()
      this.#endTransition = undefined
    } else if (!this.#endTransition) {
      const ended = new Promise<void>((resolve) => (this.#endTransition = resolve))
      this.#startTransition!(() => ended)
    }
  }
}
