// The markup of both Solid pages, which is the same in Solid 1.9 and Solid 2.
import { For } from 'solid-js'
import { describe } from '../../common/api.js'
import { buttonsOf, COLUMNS, inColumn, progressOf } from '../../common/issue.js'

function Card(props) {
  return (
    <li class="card">
      <p>{props.issue.title}</p>
      <p class="meta">
        #{props.issue.number ?? '…'}{' '}
        <span class={`label ${props.issue.label}`}>{props.issue.label}</span>
        {buttonsOf(props.issue).map(({ label, arrow, move }) => (
          <button aria-label={label} disabled={!move} onClick={() => props.onMove(move)}>
            {arrow}
          </button>
        ))}
      </p>
    </li>
  )
}

export function BoardView(props) {
  return (
    <section aria-label="Board">
      <div class="toolbar">
        <h2>Board</h2>
        <p>{progressOf(props.issues)}</p>
        <button onClick={() => props.onRefresh()}>Refresh</button>
      </div>
      <div class="columns">
        <For each={COLUMNS}>
          {(column) => (
            <section class="column" aria-label={column.name}>
              <h3>{column.name}</h3>
              <ul>
                <For each={inColumn(props.issues, column.status)}>
                  {(issue) => <Card issue={issue} onMove={props.onMove} />}
                </For>
              </ul>
            </section>
          )}
        </For>
      </div>
    </section>
  )
}

export function Failure(props) {
  return (
    <p role="alert">
      Could not load the board. {describe(props.error)}
      <button onClick={() => props.onRetry()}>Try again</button>
    </p>
  )
}
