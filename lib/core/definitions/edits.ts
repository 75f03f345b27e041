import { insist } from '../support/refuse.js'
import { guard, isFunction, isThenable } from '../support/util.js'
import { matcherOf, type Matcher, type Selector } from '../writes/selectors.js'
import type { EditFunction } from './define-mutation.js'

/** One call of a mutation's `edit` function. */
export interface Edit {
  readonly selector: Selector
  readonly matches: Matcher
  readonly update: (value: unknown) => unknown
}

/** The edits that a definition's `optimistic` or `confirm` asks for. */
export function collectEdits(describe: (edit: EditFunction) => unknown): Edit[] {
  const edits: Edit[] = []
  const result = describe(((selector: Selector, update: Edit['update']) => {
    // To other methods, no selector means every key.
    insist(selector !== undefined, 'key', 'a key or a selector to edit')
    insist(isFunction(update), 'updater', 'a function (value) => value')
    edits.push({ selector, matches: matcherOf(selector), update })
  }) as EditFunction)
  insist(!isThenable(result), 'optimistic or confirm', 'a function that is not async')
  return edits
}

/** A value with edits applied. One that throws is reported and left out, and `onFailure` is called. */
export function applyEdits(
  value: unknown,
  edits: readonly Edit[],
  onFailure?: () => void,
): unknown {
  for (const { update } of edits) {
    let isApplied = false
    guard(() => {
      const next = update(value)
      insist(!isThenable(next), 'updater', 'a function that returns a value, not a promise')
      value = next
      isApplied = true
    })
    if (!isApplied) onFailure?.()
  }
  return value
}
