import type { Box, Mutation } from '../cells/state.js'
import { share } from '../support/structural-sharing.js'
import { backgroundTimer, defer, noop, type Timer } from '../support/util.js'
import { applyEdits, type Edit } from './edits.js'

/** With more pending calls than this on a key, their updaters do not run again after every success. */
const LONG_QUEUE = 200

/** They run once this part of the queue has succeeded, or after so many milliseconds with no success. */
const RERUN_PART = 1 / 8
const RERUN_DELAY = 1000

/**
 * The optimistic edits of all the pending calls on one key. To the core they are one mutation, and
 * their result is remembered, so that a queue of thousands is not applied anew for each change.
 */
export class KeyEdits {
  /** In the order of the calls. */
  readonly byCall: Map<object, readonly Edit[]> = new Map()
  readonly mutation: Mutation = {
    ...defer(),
    options: { optimistic: (value) => this.apply(value) },
    update: undefined,
    started: true,
    calls: this.byCall,
  }

  /** The value that `result` was made from. */
  private base: Box | undefined
  private result: unknown
  /** The edits that have come since. */
  private unapplied: Edit[] = []
  /** How many calls have succeeded that `result` still shows as they were guessed. */
  private behind = 0
  private timer: Timer | undefined
  private readonly onOutdated: () => void

  /** `onOutdated` must have the key's updaters applied again. */
  constructor(onOutdated: () => void = noop) {
    this.onOutdated = onOutdated
  }

  add(call: object, edits: readonly Edit[]): void {
    this.byCall.set(call, edits)
    if (this.base) this.unapplied.push(...edits)
  }

  remove(call: object): void {
    if (this.byCall.delete(call)) this.base = undefined
  }

  /** Removes a call that has succeeded, and returns `value` with its edits and then `more` applied. */
  confirm(call: object, value: unknown, more: readonly Edit[], onFailure: () => void): unknown {
    const [first] = this.byCall.keys()
    const isShown = this.byCall.has(call) && this.base && Object.is(this.base.value, value)
    // This brings `result` up to date, so that it has the call's edits.
    if (isShown) this.apply(value)
    const guessed = applyEdits(value, this.byCall.get(call) ?? [], onFailure)
    const confirmed = share(guessed, applyEdits(guessed, more, onFailure))
    this.remove(call)
    // Where the first call came out as it was guessed, the later ones give what they gave before.
    const isAsGuessed = call === first && Object.is(confirmed, guessed)
    if (isShown && (isAsGuessed || this.putOffRerun())) this.base = { value: confirmed }
    return confirmed
  }

  /**
   * Whether to go on showing a call's guess for a moment. Running all the other updaters after each
   * success would make draining a long queue quadratic. The stored value is never behind.
   */
  private putOffRerun(): boolean {
    const { size } = this.byCall
    if (size <= LONG_QUEUE || ++this.behind > size * RERUN_PART) return false
    clearTimeout(this.timer)
    this.timer = backgroundTimer(() => {
      this.base = undefined
      this.onOutdated()
    }, RERUN_DELAY)
    return true
  }

  private apply(value: unknown): unknown {
    // An equal copy, such as another tab sends after each of its calls, gives the same result.
    if (!this.base || !Object.is(this.base.value, share(this.base.value, value))) {
      clearTimeout(this.timer)
      this.behind = 0
      this.result = value
      this.unapplied = [...this.byCall.values()].flat()
    }
    this.base = { value }
    return (this.result = applyEdits(this.result, this.unapplied.splice(0)))
  }
}
