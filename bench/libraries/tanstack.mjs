import {
  environmentManager,
  notifyManager,
  QueryClient,
  QueryClientProvider,
  QueryObserver,
  useQuery,
} from '@tanstack/react-query'
import { createElement } from 'react'

// As in a browser. On a server it never evicts and never marks data stale, which is less work.
environmentManager.setIsServer(() => false)

function createClient(fetcher) {
  const queries = { staleTime: 60_000, queryFn: ({ queryKey }) => fetcher(queryKey[0]) }
  return new QueryClient({ defaultOptions: { queries } })
}

export function createDefined(fetcher) {
  const client = createClient(fetcher)
  const issue = (id) => ({ queryKey: ['issue', id], queryFn: () => fetcher(id) })
  return { read: (id) => client.fetchQuery(issue(id)), dispose: () => client.clear() }
}

export function createCache(fetcher) {
  const client = createClient(fetcher)
  return {
    read: (key) => client.fetchQuery({ queryKey: [key] }),
    async refetch(key) {
      await client.refetchQueries({ queryKey: [key] })
      return client.getQueryData([key])
    },
    write: (key, value) => client.setQueryData([key], value),
    writeFresh: (key, value) => client.setQueryData([key], value),
    watch: (key, listener) =>
      new QueryObserver(client, { queryKey: [key] }).subscribe((result) => listener(result.data)),
    dispose: () => client.clear(),
  }
}

export function createRows(entries, fetcher) {
  const client = createClient(fetcher)
  for (const [key, value] of entries) client.setQueryData([key], value)
  return {
    wrap: (children) => createElement(QueryClientProvider, { client }, children),
    // Without this, each write renders in a timer of its own.
    batch: notifyManager.batch,
    useData: (key) => useQuery({ queryKey: [key] }).data,
    write: (key, value) => client.setQueryData([key], value),
    dispose: () => client.clear(),
  }
}
