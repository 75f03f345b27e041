import { insist } from '../core/support/refuse.js'
import { isFunction } from '../core/support/util.js'
import { checkConsumerOptions, isBoolean } from '../core/support/validate.js'
import type { BindingOptions } from '../signals/views/binding-options.js'

/** The options of `createQueryResource`, and the defaults that `QueryProvider` takes. */
export interface QueryResourceOptions<T = unknown> extends BindingOptions<T> {
  /**
   * How new data replaces data on screen: in a transition (`true`, the default), in the one that
   * a start function from `useTransition` begins, or at once (`false`).
   */
  readonly transition?: boolean | ((update: () => void) => unknown) | undefined
  /** On the server, hold the stream back until this resource has loaded. Default `false`. */
  readonly deferStream?: boolean | undefined
}

/** Throws for an option of the wrong type. */
export function checkResourceOptions(options: QueryResourceOptions | undefined): void {
  checkConsumerOptions(options)
  const { transition = true, deferStream = false } = options ?? {}
  insist(
    isBoolean(transition) || isFunction(transition),
    'transition',
    'true, false or a start function',
  )
  insist(isBoolean(deferStream), 'deferStream', 'true or false')
}
