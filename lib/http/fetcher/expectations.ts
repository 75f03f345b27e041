import { refuse } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { checkOptions } from '../../core/support/validate.js'

/** A test for an option, and the words that say what passes it. */
export type Expectation = readonly [test: (value: unknown) => boolean, advice: string]

/** For callbacks. */
export const A_FUNCTION: Expectation = [isFunction, 'a function']

/** For time and size limits. */
export function aLimitIn(unit: string): Expectation {
  return [(value) => typeof value === 'number' && value > 0, `a number of ${unit} above 0`]
}

/** Throws for an option that is given and is not as expected. */
export function expectOptions(options: object, expected: Record<string, Expectation>): void {
  checkOptions(options, {})
  for (const [name, [test, advice]] of Object.entries(expected)) {
    const value = (options as Record<string, unknown>)[name]
    if (value !== undefined && !test(value)) refuse(name, advice)
  }
}
