import type { ReadonlySignal } from '@preact/signals-core'
import { noop } from '../core/support/util.js'
import type { Binding } from '../signals/views/binding.js'
import { lazyPromise } from './lazy-promise.js'
import { watchSignal } from './tracking.js'

/** One key of a resource. It is active for as long as anything retains it. */
export class View {
  readonly binding: Binding
  /** It has been active and no longer is, so it may have missed changes. */
  ended = false

  private holders = 0
  private deactivate = noop
  private readonly watched = new Map<ReadonlySignal<unknown>, () => void>()

  constructor(binding: Binding) {
    this.binding = binding
  }

  /** Keeps the key active until the result is called. */
  retain(): () => void {
    if (this.holders === 0) this.deactivate = this.binding.activate()
    this.ended = false
    this.holders++
    return () => {
      if (--this.holders > 0) return
      for (const stop of this.watched.values()) stop()
      this.watched.clear()
      this.deactivate()
      this.ended = true
    }
  }

  /** Calls `onChange` when a signal changes, while the view is active. One listener per signal. */
  watch(source: ReadonlySignal<unknown>, onChange: () => void): void {
    if (this.holders === 0 || this.watched.has(source)) return
    this.watched.set(source, watchSignal(source, onChange))
  }

  /**
   * The value if there is one, else a promise of it. Given even a resolved promise, `{#await}` may
   * swap in its pending block for a moment, which would remount the content on every update.
   */
  awaitable(): unknown {
    const { status, value } = this.binding.result.peek()
    if (status === 'ready') return value
    if (this.holders > 0) return this.binding.settled()
    // With no effect to start the load, waiting for the value does. On the server `{#await}` does
    // not wait, and so makes no request that nobody would use.
    return lazyPromise(() => {
      const release = this.retain()
      const promise = this.binding.settled()
      void promise.then(release, release)
      return promise
    })
  }
}
