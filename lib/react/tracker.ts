import type { View } from './view.js'
import { Viewer } from './viewer.js'

const ALWAYS_READ = ['epoch'] as const

function differ(a: View, b: View, fields: readonly (keyof View)[]): boolean {
  for (const name of fields) if (!Object.is(a[name], b[name])) return true
  return false
}

/** A viewer that knows which fields its component reads, and so which changes need a render. */
export abstract class Tracker extends Viewer {
  /** Asks React to compare versions. Set while subscribed. */
  protected notify: (() => void) | undefined
  protected version = 0
  #reads: readonly (keyof View)[] = ALWAYS_READ
  /** The view that the last result was made from. */
  #rendered: View | undefined

  /** For `useSyncExternalStore`: a number that changes when a field that was read does. */
  readonly getVersion = (): number => {
    const { view } = this
    if (!view) return this.version
    const latest = this.look()
    if (view !== latest && differ(view, latest, this.#reads)) {
      this.view = latest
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
    return this.#reads.includes(name)
  }

  /** Renders again whenever this field changes. */
  track(name: keyof View): void {
    if (this.isTracked(name)) return
    this.#reads = this.#reads.concat(name)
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
    const rendered = this.#rendered!
    if (!this.isTracked(field) && Object.hasOwn(rendered, name) && name in result) {
      this.track(field)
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
