import { useEffect, type LinkHTMLAttributes, type ReactNode } from 'react'
import type { Options } from '../../core/options.js'
import { noop } from '../../core/support/util.js'
import { invalid, isStrings } from '../../core/support/validate.js'
import { useHookOptions, type QueryInstance } from '../context.js'

/** The props of `QueryPrefetch`. */
export interface QueryPrefetchProps extends QueryInstance {
  readonly keys: readonly string[]
  readonly children?: ReactNode
}

/** The props of `QueryPrefetchTags`. Those of a `<link>` go on each link. */
export interface QueryPrefetchTagsProps
  extends QueryPrefetchProps, Omit<LinkHTMLAttributes<HTMLLinkElement>, 'href' | 'children'> {}

/** Queries each key in an effect, again only when the keys differ. Failures are silent. */
export function useQueryPrefetch<T = unknown>(
  keys: readonly string[],
  options?: Options<T> & QueryInstance,
): void {
  if (!isStrings(keys)) invalid('keys', keys)
  const settings = useHookOptions(options)
  useEffect(() => {
    for (const key of new Set(keys)) settings.query.query(key, settings).catch(noop)
  }, [settings.query, JSON.stringify(keys)])
}

/** `useQueryPrefetch` as a component. */
export function QueryPrefetch({ keys, query, children }: QueryPrefetchProps): ReactNode {
  useQueryPrefetch(keys, { query })
  return children
}

/** `QueryPrefetch` with a preload link per key, so that server-rendered HTML starts the requests. */
export function QueryPrefetchTags({
  keys,
  query,
  children,
  ...link
}: QueryPrefetchTagsProps): ReactNode {
  useQueryPrefetch(keys, { query })
  // A preload is reused only by a request in the same mode; `anonymous` is that of a plain `fetch`.
  const links = [...new Set(keys)].map((key) => (
    <link key={key} rel="preload" as="fetch" crossOrigin="anonymous" {...link} href={key} />
  ))
  return (
    <>
      {links}
      {children}
    </>
  )
}
