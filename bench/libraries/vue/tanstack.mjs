import { notifyManager, QueryClient, useQuery, VueQueryPlugin } from '@tanstack/vue-query'

export function createRows(entries, fetcher) {
  // With `shallow` it makes no proxy of the data, as the others do not.
  const queries = {
    staleTime: 60_000,
    shallow: true,
    queryFn: ({ queryKey }) => fetcher(queryKey[0]),
  }
  const queryClient = new QueryClient({ defaultOptions: { queries } })
  for (const [key, value] of entries) queryClient.setQueryData([key], value)
  return {
    install: (app) => app.use(VueQueryPlugin, { queryClient }),
    batch: notifyManager.batch,
    useData: (key) => useQuery(() => ({ queryKey: [key()] })).data,
    write: (key, value) => queryClient.setQueryData([key], value),
    dispose: () => queryClient.clear(),
  }
}
