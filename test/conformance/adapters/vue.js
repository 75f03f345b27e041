import { QueryPlugin, useMutation, useQuery } from 'cellquery/vue'
import { createApp, shallowRef, unref } from 'vue'
import { unwrap } from './unwrap.js'

export * as core from 'cellquery'
export const traits = { suspends: false, afterForget: 'keeps', waitsOnNull: true }

export function mount(target, { query, keys, options, mutation, render, state: first }) {
  const state = shallowRef(first)
  const app = createApp({
    setup() {
      const readers = keys.map((key) =>
        unwrap(
          useQuery(() => key(state.value), options),
          unref,
        ),
      )
      const runner = mutation && unwrap(useMutation(mutation), unref)
      return () => render(readers, state.value, runner)
    },
  })
  app.use(QueryPlugin, { query, broadcast: false }).mount(target)
  return { setState: (next) => (state.value = next), unmount: () => app.unmount() }
}
