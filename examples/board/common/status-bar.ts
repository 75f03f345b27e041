// What every page shows of the instance as a whole: a spinner, the outbox, and a toast for errors.
import { effect } from '@preact/signals-core'
import type { Query } from 'cellquery'
import type { Outbox, OutboxEntry } from 'cellquery/offline'
import { activity } from 'cellquery/signals'
import { describe } from './api.js'
import { addIssue, issues, moveIssue } from './definitions.js'
import { byId, element } from './dom.js'
import { COLUMNS, type Issue, type Move } from './issue.js'
import { isOnline } from './network.js'

const TOAST_TIME = 6000
let toastTimer: ReturnType<typeof setTimeout> | undefined

export function toast(what: string, error: unknown): void {
  byId('toast').textContent = `${what} ${describe(error)}`
  clearTimeout(toastTimer)
  toastTimer = setTimeout(() => byId('toast').replaceChildren(), TOAST_TIME)
}

export function mountStatusBar(query: Query, outbox: Outbox): void {
  const { fetching, mutating } = activity(query)
  effect(() => {
    const isBusy = fetching.value + mutating.value > 0
    const state = !isOnline.value ? 'Offline' : isBusy ? 'Syncing…' : 'Online'
    byId('connection').textContent = byId('connection').dataset.state = state
  })

  effect(() => {
    const { length, 0: first } = outbox.pending.value
    const waiting = `${length} ${length === 1 ? 'write' : 'writes'} waiting`
    byId('waiting').textContent = length > 0 ? waiting : ''
    // After a failed attempt the outbox waits longer each time, which this cuts short.
    byId('send-now').hidden = !first?.failureCount || !isOnline.value
    byId('send-now').onclick = () => first && outbox.retry(first.id)
  })

  effect(() => {
    const rows = outbox.failed.value.map((entry) =>
      element(
        'li',
        {},
        element('p', {}, `Could not ${inWords(query, entry)}. ${describe(entry.error)}`),
        element('button', { onclick: () => outbox.retry(entry.id) }, 'Retry'),
        element('button', { onclick: () => outbox.discard(entry.id) }, 'Discard'),
      ),
    )
    byId('failed').replaceChildren(...rows)
  })
}

function inWords(query: Query, { name, args }: OutboxEntry): string {
  if (name === addIssue.name) return `add “${(args as Issue).title}”`
  // Storage may hold a write from another release of the app.
  if (name !== moveIssue.name) return 'save a change'
  const { id, status } = args as Move
  const title = query.peek(issues())?.find((issue) => issue.id === id)?.title
  const column = COLUMNS.find((each) => each.status === status)?.name
  return `move ${title ? `“${title}”` : 'an issue'} to ${column}`
}
