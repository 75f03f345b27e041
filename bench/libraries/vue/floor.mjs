// The least that a cache of refs could do: no expiry, no deduplication, no errors.
import { shallowRef } from 'vue'

export function createRows(entries) {
  const refs = new Map(entries.map(([key, value]) => [key, shallowRef(value)]))
  return {
    install() {},
    useData: (key) => refs.get(key()),
    write(key, value) {
      refs.get(key).value = value
    },
  }
}
