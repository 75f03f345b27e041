// The row of controls for trying things out. They reach the server whatever the offline switch says.
import { effect, signal } from '@preact/signals-core'
import { defineMutation, defineQuery, type Query } from 'cellquery'
import { createMutation, createResource } from 'cellquery/signals'
import { createApi } from './api.js'
import { byId } from './dom.js'
import { isSwitchedOff, setOffline } from './network.js'

interface Controls {
  latency: number
  failing: boolean
  refusing: boolean
}

const api = createApi('/api')

const controls = defineQuery('controls', {
  fetcher: (_: void, { signal }) => api.get<Controls>('/controls', { signal }),
})

const setControls = defineMutation('setControls', {
  send: (change: Partial<Controls>, attempt) => api.send('PATCH', '/controls', change, attempt),
  optimistic: (edit, change) => edit(controls(), (old) => ({ ...old, ...change })),
  invalidate: controls(),
  // Two quick changes must reach the server in the order that they were made.
  scope: 'controls',
})

const outsideEdit = defineMutation('outsideEdit', {
  send: (_: void, attempt) => api.send('POST', '/outside-edit', {}, attempt),
})

export const isLive = signal(true)

export function mountControls(query: Query): void {
  const input = byId<HTMLInputElement>
  const [latency, failing, refusing] = [input('latency'), input('failing'), input('refusing')]
  const current = createResource(query, controls()).value
  effect(() => {
    latency.disabled = failing.disabled = refusing.disabled = !current.value
    if (!current.value) return
    latency.value = String(current.value.latency)
    failing.checked = current.value.failing
    refusing.checked = current.value.refusing
  })
  const { mutate } = createMutation(query, setControls)
  latency.onchange = () => mutate({ latency: Number(latency.value) })
  failing.onchange = () => mutate({ failing: failing.checked })
  refusing.onchange = () => mutate({ refusing: refusing.checked })

  isSwitchedOff.subscribe((isOff) => (input('offline').checked = isOff))
  input('offline').onchange = () => setOffline(input('offline').checked)
  isLive.value = input('live').checked
  input('live').onchange = () => (isLive.value = input('live').checked)
  byId('outside-edit').onclick = () => createMutation(query, outsideEdit).mutate()
}
