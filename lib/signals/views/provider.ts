import { storeOf } from '../../core/cells/store.js'
import { checkConsumerOptions, invalid, isBoolean, isString } from '../../core/support/validate.js'
import type { ResolvedOptions } from './binding-api.js'

/** Throws unless a provider has been given an instance and valid default options. */
export function checkDefaults(defaults: ResolvedOptions): void {
  checkConsumerOptions(defaults)
  storeOf(defaults.query)
}

/** The channel that a provider's `broadcast` option names, if any. */
export function channelName(broadcast: string | boolean = true): string | undefined {
  if (isString(broadcast)) return broadcast
  if (!isBoolean(broadcast)) invalid('channel', broadcast)
  return broadcast ? 'query' : undefined
}
