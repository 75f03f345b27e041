import { PiniaColada, useQuery, useQueryCache } from '@pinia/colada'
import { createPinia, disposePinia } from 'pinia'

export function createRows(entries, fetcher) {
  const pinia = createPinia()
  let cache
  return {
    install(app) {
      // With no `gcTime` it sets no timer for each key, which would keep the earlier rounds in memory.
      app.use(pinia).use(PiniaColada, { queryOptions: { staleTime: 60_000, gcTime: false } })
      cache = app.runWithContext(() => useQueryCache())
      for (const [key, value] of entries) cache.setQueryData([key], value)
    },
    useData: (key) => useQuery({ key: () => [key()], query: () => fetcher(key()) }).data,
    write: (key, value) => cache.setQueryData([key], value),
    dispose: () => disposePinia(pinia),
  }
}
