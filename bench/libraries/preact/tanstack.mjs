import { notifyManager, QueryClient, QueryClientProvider, useQuery } from '@tanstack/preact-query'
import { h } from 'preact'

// By default it notifies from a timer, and the wait for that is no work of its own.
notifyManager.setScheduler(queueMicrotask)

export function createRows(entries, fetcher) {
  const queries = { staleTime: 60_000, queryFn: ({ queryKey }) => fetcher(queryKey[0]) }
  const client = new QueryClient({ defaultOptions: { queries } })
  for (const [key, value] of entries) client.setQueryData([key], value)
  return {
    wrap: (children) => h(QueryClientProvider, { client }, children),
    batch: notifyManager.batch,
    useText: (key) => useQuery({ queryKey: [key] }).data?.n,
    write: (key, value) => client.setQueryData([key], value),
    dispose: () => client.clear(),
  }
}
