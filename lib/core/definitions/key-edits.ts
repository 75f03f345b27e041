import type { Box, Mutation } from '../cells/state.js'
import { share } from '../support/structural-sharing.js'
import { defer } from '../support/util.js'
import { applyEdits, type Edit } from './edits.js'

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
    const isNext = call === first && this.base && Object.is(this.base.value, value)
    // This brings `result` up to date, so that it has the call's edits.
    if (isNext) this.apply(value)
    const guessed = applyEdits(value, this.byCall.get(call) ?? [], onFailure)
    const confirmed = share(guessed, applyEdits(guessed, more, onFailure))
    this.remove(call)
    // Where the first call came out as it was guessed, the later ones give what they gave before.
    if (isNext && Object.is(confirmed, guessed)) this.base = { value: confirmed }
    return confirmed
  }

  private apply(value: unknown): unknown {
    // An equal copy, such as another tab sends after each of its calls, gives the same result.
    if (!this.base || !Object.is(this.base.value, share(this.base.value, value))) {
      this.result = value
      this.unapplied = [...this.byCall.values()].flat()
    }
    this.base = { value }
    return (this.result = applyEdits(this.result, this.unapplied.splice(0)))
  }
}
