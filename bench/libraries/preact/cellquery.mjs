import { useComputed } from '@preact/signals'
import { createQuery } from 'cellquery'
import { QueryProvider, useResource } from 'cellquery/preact'
import { h } from 'preact'

export function createRows(entries, fetcher) {
  const query = createQuery({ fetcher })
  for (const [key, value] of entries) query.hydrate(key, value, { expiration: () => 60_000 })
  return {
    wrap: (children) => h(QueryProvider, { query, broadcast: false }, children),
    batch: query.batch,
    useText(key) {
      const { value } = useResource(key)
      return useComputed(() => value.value?.n)
    },
    write: query.mutate,
  }
}
