/** @jsxImportSource preact */
// `Board` and `Column` render once: signals update the text and the lists.
import { useComputed } from '@preact/signals'
import { For } from '@preact/signals/utils'
import { QueryProvider, useMutation, useResource } from 'cellquery/preact'
import { render } from 'preact'
import { createClient } from '../common/client.js'
import { issues, moveIssue } from '../common/definitions.js'
import {
  buttonsOf,
  COLUMNS,
  inColumn,
  progressOf,
  type Issue,
  type Status,
} from '../common/issue.js'

function Card({ issue }: { issue: Issue }) {
  const { mutate } = useMutation(moveIssue)
  return (
    <li class="card">
      <p>{issue.title}</p>
      <p class="meta">
        #{issue.number ?? '…'} <span class={`label ${issue.label}`}>{issue.label}</span>
        {buttonsOf(issue).map(({ label, arrow, move }) => (
          <button key={label} aria-label={label} disabled={!move} onClick={() => mutate(move!)}>
            {arrow}
          </button>
        ))}
      </p>
    </li>
  )
}

function Column({ status, name }: { status: Status; name: string }) {
  const { value: list } = useResource(issues())
  const cards = useComputed(() => inColumn(list.value, status))
  return (
    <section class="column" aria-label={name}>
      <h3>{name}</h3>
      <ul>
        <For each={cards} getKey={({ id }) => id}>
          {(issue) => <Card issue={issue} />}
        </For>
      </ul>
    </section>
  )
}

function Board() {
  const { value: list, isLoading, refetch } = useResource(issues())
  const progress = useComputed(
    () => progressOf(list.value) || (isLoading.value ? 'Loading…' : 'Not loaded'),
  )
  return (
    <section aria-label="Board">
      <div class="toolbar">
        <h2>Board</h2>
        <p>{progress}</p>
        <button onClick={() => refetch()}>Refresh</button>
      </div>
      <div class="columns">
        {COLUMNS.map((column) => (
          <Column key={column.status} {...column} />
        ))}
      </div>
    </section>
  )
}

render(
  <QueryProvider query={createClient()}>
    <Board />
  </QueryProvider>,
  document.querySelector('main')!,
)
