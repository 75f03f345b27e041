import { backgroundTimer, guard, type Timer } from '../../core/support/util.js'

/**
 * Runs an outbox's work on storage one task at a time. So records land in the order of their calls,
 * and nothing that a task reads is from before an earlier task's write.
 */
export class Tasks {
  /** No more timers are set. Tasks still run, so that stopping loses no write. */
  isStopped = false
  private last: Promise<unknown>
  private readonly timers = new Set<Timer>()

  constructor(after: Promise<unknown> = Promise.resolve()) {
    this.last = after
  }

  /** Runs a task after the earlier ones. The result never rejects. */
  run(task: () => unknown): Promise<void> {
    const ended = this.last.then(task).then(
      () => {},
      (error: unknown) =>
        guard(() => {
          throw error
        }),
    )
    this.last = ended
    return ended
  }

  /** Calls `action` after a delay, unless the outbox stops first. */
  later(delay: number, action: () => unknown): void {
    if (this.isStopped) return
    const timer = backgroundTimer(() => {
      this.timers.delete(timer)
      action()
    }, delay)
    this.timers.add(timer)
  }

  stop(): void {
    this.isStopped = true
    for (const timer of this.timers) clearTimeout(timer)
  }
}
