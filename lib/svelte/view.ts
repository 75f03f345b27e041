import { computed, type ReadonlySignal } from '@preact/signals-core'
import { untrack } from 'svelte'
import { createSubscriber } from 'svelte/reactivity'
import { noop } from '../core/util.js'
import type { Binding } from '../signals/binding.js'
import { lazyPromise } from './lazy-promise.js'

/** One key of a resource. It is active from the first effect that reads it until the last one ends. */
export class View {
  readonly binding: Binding
  readonly data: ReadonlySignal<unknown>
  readonly hasData: ReadonlySignal<boolean>
  /** Makes the running effect, if there is one, keep the key active. */
  readonly hold: () => void
  /** It has been active and no longer is, so it may have missed changes. */
  ended = false

  private holders = 0
  private deactivate = noop
  private readonly onToggle: (active: boolean) => void
  /** One per signal, so that an effect runs again only for the fields that it reads. */
  private readonly subscribers = new Map<ReadonlySignal<unknown>, () => void>()

  constructor(binding: Binding, onToggle: (active: boolean) => void) {
    const { phase } = binding
    this.binding = binding
    this.onToggle = onToggle
    this.hasData = computed(() => phase.value.status === 'ready')
    this.data = computed(() => (this.hasData.value ? phase.value.value : undefined))
    this.hold = createSubscriber(() => this.retain())
  }

  /** A signal's value, which the running effect then depends on. */
  read<T>(source: ReadonlySignal<T>): T {
    this.hold()
    let subscribe = this.subscribers.get(source)
    if (!subscribe) {
      subscribe = createSubscriber((update) => {
        let isChange = false
        // Untracked, since Svelte forbids state changes in a template, and one may call `query()`.
        const stop = source.subscribe(() => isChange && untrack(update))
        isChange = true
        return stop
      })
      this.subscribers.set(source, subscribe)
    }
    subscribe()
    return source.peek()
  }

  /**
   * The value if there is one, else a promise of it. Given even a resolved promise, `{#await}` may
   * swap in its pending block for a moment, which would remount the content on every update.
   */
  awaitable(): unknown {
    const phase = this.read(this.binding.phase)
    if (phase.status === 'ready') return phase.value
    return this.holders > 0 ? this.binding.settled() : this.loadOnDemand()
  }

  private retain(): () => void {
    if (this.holders === 0) {
      this.deactivate = this.binding.activate()
      this.ended = false
      this.onToggle(true)
    }
    this.holders++
    return () => {
      if (--this.holders > 0) return
      this.deactivate()
      this.ended = true
      this.onToggle(false)
    }
  }

  /**
   * With no effect to start the load, waiting for the value does. On the server, `{#await}` only
   * attaches an error handler and moves on, and so makes no request that nobody would use.
   */
  private loadOnDemand(): Promise<unknown> {
    return lazyPromise(() => {
      const release = this.retain()
      const promise = this.binding.settled()
      void promise.then(release, release)
      return promise
    })
  }
}
