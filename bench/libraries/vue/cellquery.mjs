import { createQuery } from 'cellquery'
import { QueryPlugin, useQuery } from 'cellquery/vue'

export function createRows(entries, fetcher) {
  const query = createQuery({ fetcher })
  for (const [key, value] of entries) query.hydrate(key, value, { expiration: () => 60_000 })
  return {
    install: (app) => app.use(QueryPlugin, { query, broadcast: false }),
    batch: query.batch,
    useData: (key) => useQuery(key).data,
    write: query.mutate,
  }
}
