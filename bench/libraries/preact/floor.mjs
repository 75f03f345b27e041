// The least that a cache of signals could do: no expiry, no deduplication, no errors.
import { batch, signal, useComputed } from '@preact/signals'

export function createRows(entries) {
  const signals = new Map(entries.map(([key, value]) => [key, signal(value)]))
  return {
    wrap: (children) => children,
    batch,
    useText: (key) => useComputed(() => signals.get(key).value.n),
    write(key, value) {
      signals.get(key).value = value
    },
  }
}
