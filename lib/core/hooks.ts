import type { Store } from './store.js'

type Hook<Name extends keyof Store> = NonNullable<Store[Name]>

/** For add-ons: has a say in when requests call their fetcher, ahead of those that came before. */
export function gateRequests(store: Store, gate: Hook<'beforeFetch'>): () => void {
  const inner = store.beforeFetch
  return install(store, 'beforeFetch', (isActive) => (request, proceed) => {
    const next = inner ? () => inner(request, proceed) : proceed
    if (isActive()) gate(request, next)
    else next()
  })
}

/** For add-ons: hears the selector of each `forget` and `invalidate`. */
export function hearSelectors(store: Store, listener: Hook<'onSelect'>): () => void {
  const inner = store.onSelect
  return install(store, 'onSelect', (isActive) => (event, selector) => {
    inner?.(event, selector)
    if (isActive()) listener(event, selector)
  })
}

/** Add-ons stop in any order, so a hook that a later one calls stays, and passes everything on. */
function install<Name extends 'beforeFetch' | 'onSelect'>(
  store: Store,
  name: Name,
  create: (isActive: () => boolean) => Store[Name],
): () => void {
  const inner = store[name]
  let active = true
  const own = (store[name] = create(() => active))
  return () => {
    active = false
    if (store[name] === own) store[name] = inner
  }
}
