import { useMutation, useQuery, useQueryInstance } from 'cellquery/react'
import { useState } from 'react'
import {
  COLUMNS,
  describe,
  issuesKey,
  moveIssue,
  neighbour,
  send,
  type Issue,
} from '../../common/api.js'

function Card({ issue, onMove }: { issue: Issue; onMove: (step: number) => void }) {
  return (
    <li className="card">
      <p>{issue.title}</p>
      <p className="meta">
        #{issue.id} <span className={`label ${issue.label}`}>{issue.label}</span>
        <button aria-label="Move left" disabled={!neighbour(issue, -1)} onClick={() => onMove(-1)}>
          ←
        </button>
        <button aria-label="Move right" disabled={!neighbour(issue, 1)} onClick={() => onMove(1)}>
          →
        </button>
      </p>
    </li>
  )
}

function NewIssue({ onProblem }: { onProblem: (message: string) => void }) {
  const [title, setTitle] = useState('')
  const add = useMutation(() => send('POST', '/api/issues', { title }), { invalidate: issuesKey })
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault()
        onProblem('')
        add.mutate().then(
          () => setTitle(''),
          (error) => onProblem(`The issue was not added. ${describe(error)}`),
        )
      }}
    >
      <input
        aria-label="New issue"
        placeholder="New issue"
        required
        value={title}
        onChange={(event) => setTitle(event.target.value)}
      />
      <button disabled={add.isMutating}>Add</button>
    </form>
  )
}

export function Board() {
  const query = useQueryInstance()
  const { data: issues, error, isPending, refetch } = useQuery(issuesKey)
  const [problem, setProblem] = useState('')

  function move(issue: Issue, step: number) {
    setProblem('')
    moveIssue(query, issue, step).catch((reason) =>
      setProblem(`The card went back. ${describe(reason)}`),
    )
  }

  return (
    <section aria-label="Board">
      <div className="toolbar">
        <h2>Board</h2>
        <p role="status">{isPending ? 'Syncing…' : error ? 'Could not refresh' : 'Up to date'}</p>
        <NewIssue onProblem={setProblem} />
        <button onClick={() => refetch()}>Refresh</button>
      </div>
      <p role="alert">{problem}</p>
      <div className="columns">
        {COLUMNS.map(({ status, name }) => (
          <section key={status} className="column" aria-label={name}>
            <h3>{name}</h3>
            <ul>
              {issues
                .filter((issue) => issue.status === status)
                .map((issue) => (
                  <Card key={issue.id} issue={issue} onMove={(step) => move(issue, step)} />
                ))}
            </ul>
          </section>
        ))}
      </div>
    </section>
  )
}
