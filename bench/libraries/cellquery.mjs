import { createQuery, defaultFetcher, defineQuery } from 'cellquery'
import { QueryProvider, useQuery } from 'cellquery/react'
import { createElement } from 'react'

const forAMinute = { expiration: () => 60_000 }

export const ownFetcher = defaultFetcher

export function createDefined(fetcher) {
  const query = createQuery()
  const issue = defineQuery('issue', { fetcher, ...forAMinute })
  return { read: (id) => query.query(issue(id)) }
}

export function createCache(fetcher) {
  const query = createQuery({ fetcher })
  return {
    read: query.query,
    refetch: (key) => query.query(key, { fresh: true }),
    write: query.mutate,
    writeFresh: (key, value) => query.mutate(key, value, forAMinute),
    watch: (key, listener) => query.cell(key).value.subscribe(listener),
  }
}

export function createRows(entries, fetcher) {
  const query = createQuery({ fetcher })
  for (const [key, value] of entries) query.hydrate(key, value, forAMinute)
  return {
    wrap: (children) => createElement(QueryProvider, { query, broadcast: false }, children),
    useData: (key) => useQuery(key).data,
    write: query.mutate,
  }
}
