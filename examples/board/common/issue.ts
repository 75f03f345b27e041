// What an issue is, and the plain functions that the pages draw one with.

export const COLUMNS = [
  { status: 'open', name: 'Open' },
  { status: 'doing', name: 'In progress' },
  { status: 'done', name: 'Done' },
] as const

export type Status = (typeof COLUMNS)[number]['status']

export interface Issue {
  id: string
  /** Given by the server, so an issue that is still waiting has none. */
  number?: number
  title: string
  label: string
  status: Status
}

/** Names the column to go to. "One to the right" would go too far if it were applied twice. */
export interface Move {
  id: string
  status: Status
}

/** A card's two buttons. At the edge of the board, one has no `move`. */
export function buttonsOf({ id, status }: Issue) {
  const index = COLUMNS.findIndex((column) => column.status === status)
  const [left, right] = [COLUMNS[index - 1], COLUMNS[index + 1]]
  return [
    { label: 'Move left', arrow: '←', move: left && { id, status: left.status } },
    { label: 'Move right', arrow: '→', move: right && { id, status: right.status } },
  ]
}

export function inColumn(issues: Issue[] | undefined, status: Status): Issue[] {
  return issues?.filter((issue) => issue.status === status) ?? []
}

export function progressOf(issues: Issue[] | undefined): string {
  return issues ? `${inColumn(issues, 'done').length} of ${issues.length} done` : ''
}

/** Adds or replaces issues. Applying it twice does no harm, so answers and events may overlap. */
export function withIssues(issues: Issue[] = [], changed: Issue[]): Issue[] {
  return [...new Map([...issues, ...changed].map((issue) => [issue.id, issue])).values()]
}
