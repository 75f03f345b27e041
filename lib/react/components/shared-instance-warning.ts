import { createElement } from 'react'
import type { Query } from '../../core/query.js'

/** How React's server renderer describes the component that is rendering, in development. */
interface StackFrame {
  readonly parent?: StackFrame | null
}

/**
 * An object that stands for the page that a server is rendering, and nothing in a browser.
 *
 * React has no public name for a page. `useId` would not do: it repeats in a Suspense fallback, and
 * calling it only in development would shift the app's own ids. So this follows a new element's owner
 * to the root of the component stack. If React changes that, the warning is lost and a test fails.
 */
function currentPage(): object | undefined {
  let frame = (createElement('i') as { _owner?: StackFrame | null })._owner
  if (frame?.parent === undefined) return undefined
  while (frame.parent) frame = frame.parent
  return frame
}

const firstPages = /* @__PURE__ */ new WeakMap<Query, object | 'warned'>()

/** Warns, once, when a server renders a second page with one instance. Only development builds hold it. */
export function warnIfShared(query: Query): void {
  const page = currentPage()
  if (!page) return
  const first = firstPages.get(query) ?? page
  if (first === 'warned') return
  firstPages.set(query, first === page ? page : 'warned')
  if (first === page) return
  console.warn(
    'cellquery: this server has rendered a second page with the same instance, so one visitor ' +
      "can get another's data. Call createQuery() for each request, not at the top of a module. " +
      'In Next.js, use QueryProvider from cellquery/next.',
  )
}
