import { render } from '@solidjs/web'
import { createMutation, createQueryResource, QueryProvider } from 'cellquery/solid2'
import { Errored, Loading } from 'solid-js'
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
      <Errored fallback={(error, reset) => <Failure error={error()} onRetry={reset} />}>
        <Loading fallback={<p class="loading">Loading the board…</p>}>
          <Board />
        </Loading>
      </Errored>
    </QueryProvider>
  ),
  document.querySelector('main'),
)
