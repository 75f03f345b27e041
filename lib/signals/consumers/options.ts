import type { Options } from '../../core/options.js'
import { checkOptions, isAmount, isBoolean, type Rules } from '../../core/support/validate.js'

/** The options of anything that keeps a key up to date while it is in use. */
export interface ConsumerOptions<T = unknown> extends Omit<Options<T>, 'signal'> {
  /** Revalidate an expired value when the page becomes visible or focused. Default `true`. */
  readonly refetchOnFocus?: boolean | undefined
  /** Revalidate an expired value when the browser goes online. Default `true`. */
  readonly refetchOnConnect?: boolean | undefined
  /** Least milliseconds between two revalidations by focus. Default `5000`. */
  readonly focusInterval?: number | undefined
  /** Milliseconds between polls. Polling pauses while the page is hidden; `0` turns it off. */
  readonly refetchInterval?: number | undefined
  /** Show the last key's value while a new key loads. Default `false`. */
  readonly keepPrevious?: boolean | undefined
  /** Refetch when the key is forgotten. Default `false`. */
  readonly clearOnForget?: boolean | undefined
}

const consumerRules: Rules = {
  refetchOnFocus: isBoolean,
  refetchOnConnect: isBoolean,
  focusInterval: isAmount,
  refetchInterval: isAmount,
  keepPrevious: isBoolean,
  clearOnForget: isBoolean,
}

/** Throws for a consumer option, or a fetch option, of the wrong type. */
export function checkConsumerOptions(options: object | undefined): void {
  checkOptions(options)
  checkOptions(options, consumerRules)
}
