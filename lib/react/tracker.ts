import type { View } from './view.js'
import { Viewer } from './viewer.js'

/** A bit for each field, so that a set of them is a number and not one more object for each hook. */
const BITS: Record<keyof View, number> = {
  data: 1,
  isPending: 2,
  isLoading: 4,
  error: 8,
  expiresAt: 16,
  isExpired: 32,
  isRefetching: 64,
  isMutating: 128,
  epoch: 256,
}

function differ(a: View, b: View, fields: number): boolean {
  let name: keyof View
  for (name in BITS) if (fields & BITS[name] && !Object.is(a[name], b[name])) return true
  return false
}

/** A viewer that knows which fields its component reads, and so which changes need a render. */
export abstract class Tracker extends Viewer {
  /** Asks React to compare versions. Set while subscribed. */
  protected notify: (() => void) | undefined
  protected version = 0
  #reads = BITS.epoch
  /** The view that the last result was made from. */
  #rendered: View | undefined

  /** For `useSyncExternalStore`: a number that changes when a field that was read does. */
  readonly getVersion = (): number => {
    const { view } = this
    if (view && view !== this.look() && differ(view, this.latest!, this.#reads)) {
      this.view = this.latest
      this.version++
    }
    return this.version
  }

  /** Renders again, urgently, though no field has changed. */
  rerender(): void {
    this.version++
    this.notify?.()
  }

  /** Whether a field has been read. */
  isTracked(name: keyof View): boolean {
    return !!(this.#reads & BITS[name])
  }

  /** Renders again whenever this field changes. */
  track(name: keyof View): void {
    if (this.isTracked(name)) return
    this.#reads |= BITS[name]
    if (name === 'isExpired') this.isTimed = true
    if (this.notify) this.trackedLate()
  }

  /** Wraps a hook's result, so that reading a field tracks it. */
  tracked<Result extends object>(result: Result): Result {
    this.#rendered = this.view
    return new Proxy<Result>(result, this)
  }

  /** The trap of those proxies. One handler serves them all, as each render makes a new one. */
  get(result: object, name: PropertyKey): unknown {
    const fields = result as Record<PropertyKey, unknown>
    const field = name as keyof View
    if (BITS[field] & ~this.#reads && name in result) {
      this.track(field)
      const rendered = this.#rendered!
      // First read in an event handler, perhaps: nothing has been keeping it up to date.
      const latest = this.notify ? this.look() : rendered
      if (latest[field] !== rendered[field]) {
        fields[name] = field === 'data' ? latest.data?.value : latest[field]
      }
    }
    return fields[name]
  }

  /** A field was first read after subscribing, possibly in the middle of a render. */
  protected abstract trackedLate(): void
}
