import type { Store } from './cells/store.js'

/** Decides when a new request goes on. */
type Gate = NonNullable<Store['beforeFetch']>

type SelectorListener = NonNullable<Store['onSelect']>

const gatesByStore = /* @__PURE__ */ new WeakMap<Store, Gate[]>()
const listenersByStore = /* @__PURE__ */ new WeakMap<Store, Set<SelectorListener>>()

/**
 * For add-ons: makes new requests pass `gate` on the way to their fetcher, before or after the other
 * gates, until the result is called. Whoever calls that must let go of the requests that they hold.
 */
export function gateRequests(store: Store, place: 'first' | 'last', gate: Gate): () => void {
  const gates = gatesByStore.get(store) ?? []
  gatesByStore.set(store, gates)
  if (place === 'first') gates.unshift(gate)
  else gates.push(gate)

  store.beforeFetch = (request, proceed) => {
    const pass = ([next, ...later]: readonly Gate[]): void => {
      if (!next) proceed()
      else if (gates.includes(next)) next(request, () => pass(later))
      else pass(later)
    }
    pass(gates)
  }
  return () => {
    if (gates.includes(gate)) gates.splice(gates.indexOf(gate), 1)
    if (gates.length === 0) store.beforeFetch = undefined
  }
}

/** For add-ons: hears the selector of each `forget` and `invalidate`, until the result is called. */
export function hearSelectors(store: Store, listener: SelectorListener): () => void {
  const listeners = listenersByStore.get(store) ?? new Set()
  listenersByStore.set(store, listeners.add(listener))
  store.onSelect ??= (event, selector) => listeners.forEach((each) => each(event, selector))
  return () => void listeners.delete(listener)
}
