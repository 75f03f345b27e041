// Every read and write of the board, shared by all pages and by the server.
import { defineMutation, defineQuery, queryKey } from 'cellquery'
import type { Api } from './api.js'
import type { Issue, Move } from './issue.js'

declare module 'cellquery' {
  interface Register {
    context: Api
  }
}

interface ArchivePage {
  data: Issue[]
  total: number
  page: number
  limit: number
}

export const issues = defineQuery('issues', {
  fetcher: (_: void, { context, signal }) => context.get<Issue[]>('/issues', { signal }),
})

export const archive = defineQuery('archive', {
  fetcher: (search: { q: string; page: number }, { context, signal }) =>
    context.get<ArchivePage>(queryKey('/archive', search), { signal }),
  expiration: () => 60_000,
})

// A refetch or a live event can bring a change before its own answer does. So each updater works on
// the list as it is then, and does no harm if the change is there already. The outbox sends the writes
// in order, and `invalidate` gives the server the last word if someone else has changed the same issue.

export const addIssue = defineMutation('addIssue', {
  // The id is made here, not on the server, so that an issue can be moved before it has been sent.
  send: (issue: Issue, attempt) => attempt.context.send('POST', '/issues', issue, attempt),
  optimistic(edit, issue) {
    edit(issues(), (list) => (list.some(({ id }) => id === issue.id) ? list : [...list, issue]))
  },
  invalidate: issues(),
})

export const moveIssue = defineMutation('moveIssue', {
  send: ({ id, status }: Move, attempt) =>
    attempt.context.send('PATCH', `/issues/${id}`, { status }, attempt),
  optimistic(edit, { id, status }) {
    edit(issues(), (list) => list.map((old) => (old.id === id ? { ...old, status } : old)))
  },
  invalidate: issues(),
})
