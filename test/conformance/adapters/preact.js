import { QueryProvider, useMutation, useResource } from 'cellquery/preact'
import { h, render as renderInto } from 'preact'
import { useState } from 'preact/hooks'
import { unwrap } from './unwrap.js'

export * as core from 'cellquery'
export const traits = { suspends: false, afterForget: 'empties', waitsOnNull: true }

const read = (field) => (typeof field === 'function' ? field : field.value)

export function mount(target, { query, keys, options, mutation, render, state: first }) {
  let update
  function Page() {
    const [state, setState] = useState(first)
    update = setState
    const readers = keys.map((key) => {
      const resource = useResource(key(state), options)
      return unwrap({ ...resource, data: resource.value }, read)
    })
    return render(readers, state, mutation && unwrap(useMutation(mutation), read))
  }

  renderInto(h(QueryProvider, { query, broadcast: false }, h(Page)), target)
  return { setState: (state) => update(state), unmount: () => renderInto(null, target) }
}
