import { createQuery } from 'cellquery'
import { QueryProvider, useQuery } from 'cellquery/react'
import { createElement } from 'react'

export const sharesStructure = true

export function createCache(fetcher) {
  const query = createQuery({ fetcher })
  return {
    read: query.query,
    refetch: (key) => query.query(key, { fresh: true }),
    write: query.mutate,
    watch: (key, listener) => query.cell(key).value.subscribe(listener),
  }
}

export function createRows(entries, fetcher) {
  const query = createQuery({ fetcher })
  for (const [key, value] of entries) query.hydrate(key, value, { expiration: () => 60_000 })
  return {
    wrap: (children) => createElement(QueryProvider, { query, broadcast: false }, children),
    useData: (key) => useQuery(key).data,
    write: query.mutate,
  }
}
