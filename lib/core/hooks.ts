import { addHooks, type Hooks } from './cells/hooks.js'
import type { Store } from './cells/store.js'

/** Makes new requests pass `gate` on the way to their fetcher, until the result is called. */
export function gateRequests(
  store: Store,
  place: 'first' | 'last',
  gate: Hooks['beforeFetch'],
): () => void {
  return addHooks(store, { beforeFetch: gate }, place === 'first')
}

/** Hears the selector of each `forget` and `invalidate`, until the result is called. */
export function hearSelectors(store: Store, listener: Hooks['selected']): () => void {
  return addHooks(store, { selected: listener })
}
