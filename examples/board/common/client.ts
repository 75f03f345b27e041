// The instance that every page uses in the browser.
import { effect } from '@preact/signals-core'
import { createQuery, type Query } from 'cellquery'
import { mountDevtools } from 'cellquery/devtools'
import { live } from 'cellquery/http'
import { createOutbox } from 'cellquery/offline'
import { persist } from 'cellquery/persist'
import { createApi } from './api.js'
import { isLive, mountControls } from './controls.js'
import { addIssue, issues, moveIssue } from './definitions.js'
import { withIssues } from './issue.js'
import { isOnline, switchedFetch } from './network.js'
import { mountStatusBar, toast } from './status-bar.js'

export function createClient(): Query {
  const query = createQuery({
    context: createApi('/api', switchedFetch),
    broadcast: new BroadcastChannel('board'),
    onError: (error, { mutation }) => toast(mutation ? 'Not saved.' : 'Could not load.', error),
  })
  query.subscribeBroadcast()

  // Together these keep the board, and the changes made to it, through a reload while offline.
  const storage = () => localStorage
  persist(query, { storage, filter: (key) => key === issues().key })
  const outbox = createOutbox(query, {
    storage,
    mutations: [addIssue, moveIssue],
    owner: 'guest',
    onError: (error) => toast('Not saved.', error),
  })

  effect(() => {
    if (!isLive.value || !isOnline.value) return undefined
    return live(query, issues(), '/api/events', { reduce: withIssues })
  })

  mountStatusBar(query, outbox)
  mountControls(query)
  mountDevtools(query, { open: false })
  return query
}
