// The keys and writes of the board, shared by every page.
import { HttpError, queryKey, type Key, type Query } from 'cellquery'

export const COLUMNS = [
  { status: 'open', name: 'Open' },
  { status: 'doing', name: 'In progress' },
  { status: 'done', name: 'Done' },
] as const

export interface Issue {
  id: number
  title: string
  label: string
  status: (typeof COLUMNS)[number]['status']
}

export interface ArchivePage {
  data: Issue[]
  total: number
  page: number
  limit: number
}

export const issuesKey = queryKey<Issue[]>('/api/issues')

export function archiveKey(q: string, page: number): Key<ArchivePage> {
  return queryKey<ArchivePage>('/api/archive', { q, page })
}

export async function send<T>(method: string, path: string, body: object): Promise<T> {
  const headers = { 'content-type': 'application/json' }
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) })
  if (!response.ok) throw new HttpError(response, await response.json())
  return (await response.json()) as T
}

export function describe(error: unknown): string {
  const detail = error instanceof HttpError && (error.body as { detail?: string } | null)?.detail
  return detail || 'The server could not be reached.'
}

/** Adds or replaces issues. Applying it twice does no harm, so answers and events may overlap. */
export function withIssues(issues: Issue[] = [], changed: Issue[]): Issue[] {
  return [...new Map([...issues, ...changed].map((issue) => [issue.id, issue])).values()]
}

/** The status of the column to the left (-1) or right (1), if there is one. */
export function neighbour(issue: Issue, step: number): Issue['status'] | undefined {
  return COLUMNS[COLUMNS.findIndex(({ status }) => status === issue.status) + step]?.status
}

/** Moves the card at once, and back again if the server refuses. */
export function moveIssue(query: Query, issue: Issue, step: number): Promise<Issue[]> {
  const status = neighbour(issue, step) ?? issue.status
  const save = () => send<Issue>('PATCH', `/api/issues/${issue.id}`, { status })
  return query.mutate(issuesKey, async (issues) => withIssues(issues, [await save()]), {
    optimistic: (issues) => withIssues(issues, [{ ...issue, status }]),
    // Others may have changed the board while the request was out.
    invalidate: issuesKey,
  })
}
