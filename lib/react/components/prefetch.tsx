import { useEffect, type LinkHTMLAttributes, type ReactNode } from 'react'
import type { Options } from '../../core/options.js'
import type { AnyKey } from '../../core/query-key.js'
import { noop } from '../../core/support/util.js'
import { invalid, isKey, isString, keyOf } from '../../core/support/validate.js'
import { resolveOptions, useQueryContext, type QueryInstance } from '../context.js'

/** The props of `QueryPrefetch`. */
export interface QueryPrefetchProps extends QueryInstance {
  readonly keys: readonly AnyKey[]
  readonly children?: ReactNode
}

/** The props of `QueryPrefetchTags`. Those of a `<link>` go on each link. */
export interface QueryPrefetchTagsProps
  extends QueryPrefetchProps, Omit<LinkHTMLAttributes<HTMLLinkElement>, 'href' | 'children'> {}

/** Queries each key in an effect, again only when the keys differ. Failures are silent. */
export function useQueryPrefetch<T = unknown>(
  keys: readonly AnyKey[],
  options?: Options<T> & QueryInstance,
): void {
  if (!Array.isArray(keys) || !keys.every(isKey)) invalid('keys', keys)
  const provided = useQueryContext()
  const { query } = resolveOptions(provided, options)
  useEffect(() => {
    for (const [name, key] of new Map(keys.map((key) => [keyOf(key), key]))) {
      query.query(name, resolveOptions(provided, options, key)).catch(noop)
    }
  }, [query, JSON.stringify(keys.map(keyOf))])
}

/** `useQueryPrefetch` as a component. */
export function QueryPrefetch({ keys, query, children }: QueryPrefetchProps): ReactNode {
  useQueryPrefetch(keys, { query })
  return children
}

/** `QueryPrefetch` with a preload link per URL, so that server-rendered HTML starts the requests. A defined key is none. */
export function QueryPrefetchTags({
  keys,
  query,
  children,
  ...link
}: QueryPrefetchTagsProps): ReactNode {
  useQueryPrefetch(keys, { query })
  // A preload is reused only by a request in the same mode; `anonymous` is that of a plain `fetch`.
  const links = [...new Set(keys.filter(isString))].map((key) => (
    <link key={key} rel="preload" as="fetch" crossOrigin="anonymous" {...link} href={key} />
  ))
  return (
    <>
      {links}
      {children}
    </>
  )
}
