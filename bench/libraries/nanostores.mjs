import { nanoquery } from '@nanostores/query'
import { useStore } from '@nanostores/react'

const dedupeTime = 60_000

export function createCache(fetcher) {
  const [createStore, , { mutateCache }] = nanoquery({ fetcher, dedupeTime })
  const watched = new Map()
  return {
    read: async (key) => (await createStore([key]).fetch()).data,
    write: mutateCache,
    watch(key, listener) {
      if (!watched.has(key)) watched.set(key, createStore([key]))
      return watched.get(key).listen(({ data }) => listener(data))
    },
  }
}

export function createRows(entries, fetcher) {
  const created = Date.now()
  const cache = new Map(entries.map(([key, data]) => [key, { data, created, expires: Infinity }]))
  const [createStore, , { mutateCache }] = nanoquery({ fetcher, dedupeTime, cache })
  const stores = new Map(entries.map(([key]) => [key, createStore([key])]))
  return {
    wrap: (children) => children,
    useData: (key) => useStore(stores.get(key)).data,
    write: mutateCache,
  }
}
