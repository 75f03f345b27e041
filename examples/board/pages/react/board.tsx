import { useMutation, useQuery } from 'cellquery/react'
import { useState } from 'react'
import { addIssue, issues, moveIssue } from '../../common/definitions.js'
import { COLUMNS, inColumn, progressOf } from '../../common/issue.js'
import { Card } from './card.js'

function NewIssue() {
  const [title, setTitle] = useState('')
  const add = useMutation(addIssue)
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault()
        // Not awaited: offline, the answer may be hours away. A failure shows in the status bar.
        void add.mutate({ id: crypto.randomUUID(), title, label: 'feature', status: 'open' })
        setTitle('')
      }}
    >
      <input
        aria-label="New issue"
        placeholder="New issue"
        required
        value={title}
        onChange={(event) => setTitle(event.target.value)}
      />
      <button>Add</button>
    </form>
  )
}

export function Board() {
  const { data, refetch } = useQuery(issues())
  const { mutate } = useMutation(moveIssue)
  return (
    <section aria-label="Board">
      <div className="toolbar">
        <h2>Board</h2>
        <p>{progressOf(data)}</p>
        <NewIssue />
        <button onClick={() => refetch()}>Refresh</button>
      </div>
      <div className="columns">
        {COLUMNS.map(({ status, name }) => (
          <section key={status} className="column" aria-label={name}>
            <h3>{name}</h3>
            <ul>
              {inColumn(data, status).map((issue) => (
                <Card key={issue.id} issue={issue} onMove={mutate} />
              ))}
            </ul>
          </section>
        ))}
      </div>
    </section>
  )
}
