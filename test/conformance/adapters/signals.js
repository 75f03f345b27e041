import { effect, signal } from '@preact/signals-core'
import { createMutation, createResource } from 'cellquery/signals'
import { unwrap } from './unwrap.js'

export * as core from 'cellquery'
export const traits = { suspends: false, afterForget: 'empties', waitsOnNull: true }

const read = (field) => (typeof field === 'function' ? field : field.value)

export function mount(target, { query, keys, options, mutation, render, state: first }) {
  const state = signal(first)
  const readers = keys.map((key) => {
    const resource = createResource(query, () => key(state.value), options)
    return unwrap({ ...resource, data: resource.value }, read)
  })
  const runner = mutation && unwrap(createMutation(query, mutation), read)
  return {
    setState: (next) => (state.value = next),
    unmount: effect(() => void (target.textContent = render(readers, state.value, runner))),
  }
}
