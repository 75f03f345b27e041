// React with @preact/signals-react. `Board` renders once: a signal in JSX updates its own text.
import { computed } from '@preact/signals-react'
import { useSignals } from '@preact/signals-react/runtime'
import { createMutation, createResource } from 'cellquery/signals'
import { createRoot } from 'react-dom/client'
import { createClient } from '../common/client.js'
import { issues, moveIssue } from '../common/definitions.js'
import { COLUMNS, inColumn, progressOf, type Status } from '../common/issue.js'
import { Card } from './react/card.js'

const query = createClient()
const { value: list, isLoading, refetch } = createResource(query, issues())
const { mutate } = createMutation(query, moveIssue)

const progress = computed(
  () => progressOf(list.value) || (isLoading.value ? 'Loading…' : 'Not loaded'),
)

function Cards({ status }: { status: Status }) {
  // Reading `.value` in a render needs this, or the library's Babel plugin.
  useSignals()
  return inColumn(list.value, status).map((issue) => (
    <Card key={issue.id} issue={issue} onMove={mutate} />
  ))
}

function Board() {
  return (
    <section aria-label="Board">
      <div className="toolbar">
        <h2>Board</h2>
        <p>{progress}</p>
        <button onClick={() => refetch()}>Refresh</button>
      </div>
      <div className="columns">
        {COLUMNS.map(({ status, name }) => (
          <section key={name} className="column" aria-label={name}>
            <h3>{name}</h3>
            <ul>
              <Cards status={status} />
            </ul>
          </section>
        ))}
      </div>
    </section>
  )
}

createRoot(document.querySelector('main')!).render(<Board />)
