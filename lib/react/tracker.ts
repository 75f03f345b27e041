import type { View } from './view.js'
import { Viewer } from './viewer.js'

/** A viewer that knows which fields its component reads, and so which changes need a render. */
export abstract class Tracker extends Viewer {
  /** Asks React to compare versions. Set while subscribed. */
  protected notify: (() => void) | undefined
  protected version = 0
  private readonly reads: (keyof View)[] = ['epoch']

  /** For `useSyncExternalStore`: a number that changes when a field that was read does. */
  readonly getVersion = (): number => {
    const { view } = this
    const latest = this.look()
    if (
      view &&
      view !== latest &&
      this.reads.some((name) => !Object.is(view[name], latest[name]))
    ) {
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
    return this.reads.includes(name)
  }

  /** Renders again whenever this field changes. */
  track(name: keyof View): void {
    if (this.isTracked(name)) return
    this.reads.push(name)
    if (this.notify) this.trackedLate()
  }

  /** Wraps a hook's result, so that reading a field tracks it. */
  tracked<Result extends object>(result: Result): Result {
    const rendered = this.view!
    return new Proxy(result, {
      get: (target, name) => {
        const fields = target as Record<PropertyKey, unknown>
        const field = name as keyof View
        if (!this.isTracked(field) && Object.hasOwn(rendered, name) && name in target) {
          this.track(field)
          // First read in an event handler, perhaps: nothing has been keeping it up to date.
          const latest = this.notify ? this.look() : rendered
          if (latest[field] !== rendered[field]) {
            fields[name] = field === 'data' ? latest.data?.value : latest[field]
          }
        }
        return fields[name]
      },
    })
  }

  /** A field was first read after subscribing, possibly in the middle of a render. */
  protected abstract trackedLate(): void
}
