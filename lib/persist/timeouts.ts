import type { Timer } from '../core/support/util.js'
import { namedError } from './named-error.js'

/** How long the oldest open call to storage may take. */
const TIMEOUT = 5000

/**
 * Gives up on calls that hang. It times only the oldest, from when it became the oldest: IndexedDB
 * runs its writes one by one, so the last of thousands waits long with nothing wrong.
 */
export class Timeouts {
  private readonly open = new Map<number, () => void>()
  private readonly report: (error: unknown) => void
  private started = 0
  private oldest = 0
  private timer: Timer | undefined

  constructor(report: (error: unknown) => void) {
    this.report = report
  }

  /** Watches a call. Returns a function to call when it ends, which tells whether it was in time. */
  watch(giveUp: () => void): () => boolean {
    const id = this.started++
    if (this.open.set(id, giveUp).size === 1) this.arm()
    return () => {
      const inTime = this.open.delete(id)
      if (inTime && id === this.oldest) this.arm()
      return inTime
    }
  }

  private arm(): void {
    clearTimeout(this.timer)
    if (this.open.size === 0) return
    while (!this.open.has(this.oldest)) this.oldest++
    const { started } = this
    this.timer = setTimeout(() => this.expire(started), TIMEOUT)
  }

  private expire(before: number): void {
    const overdue = [...this.open].filter(([id]) => id < before)
    for (const [id] of overdue) this.open.delete(id)
    this.arm()
    this.report(namedError('TimeoutError', `cellquery: storage gave no answer in ${TIMEOUT} ms`))
    for (const [, giveUp] of overdue) giveUp()
  }
}
