import { getContext, setContext } from 'svelte'
import { storeOf } from '../core/cells/store.js'
import type { ConsumerOptions } from '../core/options.js'
import type { Query } from '../core/query.js'
import { checkConsumerOptions } from '../core/support/validate.js'
import {
  resolveOptions,
  type BindingOptions,
  type ResolvedOptions,
} from '../signals/views/binding-options.js'

const CONTEXT = /* @__PURE__ */ Symbol.for('cellquery.svelte')

/** Gives this component and those below it an instance, and default options. Returns the instance. */
export function setQueryContext(query: Query, defaults?: ConsumerOptions): Query {
  storeOf(query)
  checkConsumerOptions(defaults)
  setContext(CONTEXT, { ...defaults, query })
  return query
}

function inherited(): BindingOptions | undefined {
  try {
    return getContext(CONTEXT)
  } catch {
    // Svelte has no other way to tell that no component is being set up.
    return undefined
  }
}

/** Lays `options` over those of the context, if there is one. */
export function withContext(options?: BindingOptions): ResolvedOptions {
  return resolveOptions(inherited(), options, 'Call setQueryContext(query) in a parent component')
}

/** The instance from the nearest `setQueryContext`. Call it while a component is being set up. */
export function getQueryInstance(): Query {
  return withContext().query
}
