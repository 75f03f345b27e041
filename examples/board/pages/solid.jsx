import { createQueryResource, QueryProvider, useQueryInstance } from 'cellquery/solid'
import { createSignal, ErrorBoundary, For, Suspense } from 'solid-js'
import { render } from 'solid-js/web'
import { COLUMNS, describe, issuesKey, moveIssue, neighbour } from '../common/api.js'
import { createClient } from '../common/client.js'

function Card(props) {
  return (
    <li class="card">
      <p>{props.issue.title}</p>
      <p class="meta">
        #{props.issue.id} <span class={`label ${props.issue.label}`}>{props.issue.label}</span>
        <button
          aria-label="Move left"
          disabled={!neighbour(props.issue, -1)}
          onClick={[props.onMove, -1]}
        >
          ←
        </button>
        <button
          aria-label="Move right"
          disabled={!neighbour(props.issue, 1)}
          onClick={[props.onMove, 1]}
        >
          →
        </button>
      </p>
    </li>
  )
}

function Board() {
  const query = useQueryInstance()
  const [issues, { refetch, isRefetching, isMutating, error, createStale }] = createQueryResource(
    () => issuesKey,
  )
  const [isStale, staleIn] = createStale(100)
  const [problem, setProblem] = createSignal('')

  function status() {
    if (isRefetching() || isMutating()) return 'Syncing…'
    if (error()) return 'Could not refresh'
    return isStale() ? 'Up to date' : `Up to date, and fresh for ${(staleIn() / 1000).toFixed(1)} s`
  }

  function move(issue, step) {
    setProblem('')
    moveIssue(query, issue, step).catch((reason) =>
      setProblem(`The card went back. ${describe(reason)}`),
    )
  }

  return (
    <section aria-label="Board">
      <div class="toolbar">
        <h2>Board</h2>
        <p role="status">{status()}</p>
        <button onClick={() => refetch()}>Refresh</button>
      </div>
      <p role="alert">{problem()}</p>
      <div class="columns">
        <For each={COLUMNS}>
          {(column) => (
            <section class="column" aria-label={column.name}>
              <h3>{column.name}</h3>
              <ul>
                <For each={issues()?.filter((issue) => issue.status === column.status)}>
                  {(issue) => <Card issue={issue} onMove={(step) => move(issue, step)} />}
                </For>
              </ul>
            </section>
          )}
        </For>
      </div>
    </section>
  )
}

function failure(error, reset) {
  return (
    <p role="alert">
      Could not load the board. {describe(error)} <button onClick={reset}>Try again</button>
    </p>
  )
}

const query = createClient()
render(
  () => (
    <QueryProvider query={query}>
      <ErrorBoundary fallback={failure}>
        <Suspense fallback={<p class="loading">Loading the board…</p>}>
          <Board />
        </Suspense>
      </ErrorBoundary>
    </QueryProvider>
  ),
  document.querySelector('main'),
)
