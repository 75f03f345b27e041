import { useContext, useLayoutEffect, useMemo, useState } from 'react'
import { createQuery } from '../../core/create-query.js'
import type { Query } from '../../core/query.js'
import { Context } from '../context.js'

/**
 * Instances made for renders that have not committed, by the enclosing provider's instance. A
 * Suspense boundary above a provider throws its state away; a new instance each time would loop.
 */
const spares = /* @__PURE__ */ new WeakMap<object, Query>()
/** The provider that each instance went to. */
const owners = /* @__PURE__ */ new WeakMap<Query, object>()

function spareFor(scope: object): Query {
  // On a server, that would share data between requests.
  if (!globalThis.window) return createQuery()
  if (!spares.has(scope)) spares.set(scope, createQuery())
  return spares.get(scope)!
}

/** The given instance, or else one that lasts as long as the provider. */
export function useOwnQuery(given: Query | undefined): Query {
  const scope = useContext(Context).query ?? Context
  const [replacement, replace] = useState<Query>()
  const spare = useMemo(() => given ?? spareFor(scope), [given])

  useLayoutEffect(() => {
    if (given) return
    if (spares.get(scope) === spare) spares.delete(scope)
    if (!owners.has(spare)) owners.set(spare, replace)
    // A sibling rendered with the same spare and committed first. This happens before any paint.
    else if (owners.get(spare) !== replace) replace((own) => own ?? createQuery())
  }, [given, spare, scope])

  return given ?? replacement ?? spare
}
