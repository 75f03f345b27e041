// SWR has no cached read and no watcher outside React, so it runs the React rows only.
import { createElement } from 'react'
import useSWR, { SWRConfig, useSWRConfig } from 'swr'

export function createRows(entries, fetcher) {
  const cache = new Map(entries.map(([key, data]) => [key, { data }]))
  const value = { fetcher, provider: () => cache, revalidateIfStale: false }
  let mutate
  function Inside({ children }) {
    mutate = useSWRConfig().mutate
    return children
  }
  return {
    wrap: (children) => createElement(SWRConfig, { value }, createElement(Inside, null, children)),
    useData: (key) => useSWR(key).data,
    write: (key, data) => mutate(key, data, { revalidate: false }),
  }
}
