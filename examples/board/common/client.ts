// The instance that a page uses, wired to the controls at the top of the page.
import { effect } from '@preact/signals-core'
import { createQuery, queryKey, type Query } from 'cellquery'
import { mountDevtools } from 'cellquery/devtools'
import { httpFetcher, live } from 'cellquery/http'
import { createResource } from 'cellquery/signals'
import { issuesKey, send, withIssues, type Issue } from './api.js'

interface Controls {
  latency: number
  failing: boolean
}

const control = (id: string) => document.getElementById(id) as HTMLInputElement

function wireServerControls(query: Query): void {
  const controls = createResource(query, queryKey<Controls>('/api/controls'))
  const [latency, failing] = [control('latency'), control('failing')]
  effect(() => {
    const current = controls.value.value
    latency.disabled = failing.disabled = !current
    if (!current) return
    latency.value = String(current.latency)
    failing.checked = current.failing
  })
  latency.onchange = failing.onchange = () => {
    const next = { latency: Number(latency.value), failing: failing.checked }
    void controls.mutate(() => send<Controls>('PATCH', '/api/controls', next), {
      optimistic: () => next,
    })
  }
  control('outside-edit').onclick = () => send('POST', '/api/outside-edit', {})
}

function wireLiveUpdates(query: Query): void {
  let stop: (() => void) | undefined
  const toggle = (): void => {
    stop?.()
    if (!control('live').checked) return
    stop = live<Issue[], Issue[]>(query, issuesKey, '/api/events', { reduce: withIssues })
  }
  control('live').onchange = toggle
  toggle()
}

export function createClient(): Query {
  const query = createQuery({ fetcher: httpFetcher(), broadcast: new BroadcastChannel('board') })
  query.subscribeBroadcast()
  wireServerControls(query)
  wireLiveUpdates(query)
  mountDevtools(query, { open: false })
  return query
}
