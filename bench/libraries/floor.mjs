// The least that a cache of signals could do: no expiry, no deduplication, no errors.
import { signal } from '@preact/signals-core'
import { useSyncExternalStore } from 'react'

export function createCache(fetcher) {
  const signals = new Map()
  async function load(key) {
    const value = await fetcher(key)
    signals.set(key, signal(value))
    return value
  }
  return {
    read: (key) => signals.get(key)?.value ?? load(key),
    write(key, value) {
      signals.get(key).value = value
    },
    watch: (key, listener) => signals.get(key).subscribe(listener),
  }
}

export function createRows(entries) {
  const stores = new Map()
  for (const [key, value] of entries) {
    const source = signal(value)
    stores.set(key, { source, subscribe: (fn) => source.subscribe(fn), get: () => source.value })
  }
  return {
    wrap: (children) => children,
    useData: (key) => useSyncExternalStore(stores.get(key).subscribe, stores.get(key).get),
    write(key, value) {
      stores.get(key).source.value = value
    },
  }
}
