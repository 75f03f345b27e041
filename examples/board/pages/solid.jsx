import { createMutation, createQueryResource, QueryProvider } from 'cellquery/solid'
import { ErrorBoundary, Suspense } from 'solid-js'
import { render } from 'solid-js/web'
import { createClient } from '../common/client.js'
import { issues, moveIssue } from '../common/definitions.js'
import { BoardView, Failure } from './solid/views.jsx'

function Board() {
  const [list, { refetch }] = createQueryResource(() => issues())
  const { mutate } = createMutation(moveIssue)
  return <BoardView issues={list()} onMove={mutate} onRefresh={refetch} />
}

const query = createClient()
render(
  () => (
    <QueryProvider query={query}>
      <ErrorBoundary fallback={(error, reset) => <Failure error={error} onRetry={reset} />}>
        <Suspense fallback={<p class="loading">Loading the board…</p>}>
          <Board />
        </Suspense>
      </ErrorBoundary>
    </QueryProvider>
  ),
  document.querySelector('main'),
)
