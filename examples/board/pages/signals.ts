// The board with signals and the DOM alone.
import { effect, signal } from '@preact/signals-core'
import { createResource } from 'cellquery/signals'
import { COLUMNS, describe, issuesKey, moveIssue, neighbour, type Issue } from '../common/api.js'
import { createClient } from '../common/client.js'

const query = createClient()
const issues = createResource(query, issuesKey)
const problem = signal('')

function element(tag: string, properties: object, ...children: (Node | string)[]): HTMLElement {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

function moveButton(issue: Issue, step: number): HTMLElement {
  const onclick = (): void => {
    problem.value = ''
    moveIssue(query, issue, step).catch((error) => {
      problem.value = `The card went back. ${describe(error)}`
    })
  }
  const [ariaLabel, arrow] = step < 0 ? ['Move left', '←'] : ['Move right', '→']
  return element('button', { ariaLabel, onclick, disabled: !neighbour(issue, step) }, arrow)
}

function card(issue: Issue): HTMLElement {
  const label = element('span', { className: `label ${issue.label}` }, issue.label)
  const meta = [`#${issue.id} `, label, moveButton(issue, -1), moveButton(issue, 1)]
  return element(
    'li',
    { className: 'card' },
    element('p', {}, issue.title),
    element('p', { className: 'meta' }, ...meta),
  )
}

const status = element('p', { role: 'status' })
const alert = element('p', { role: 'alert' })
const columns = element('div', { className: 'columns' })
const refresh = element('button', { onclick: () => issues.refetch() }, 'Refresh')
const toolbar = element(
  'div',
  { className: 'toolbar' },
  element('h2', {}, 'Board'),
  status,
  refresh,
)
document
  .querySelector('main')!
  .append(element('section', { ariaLabel: 'Board' }, toolbar, alert, columns))

// Each effect runs only for the signals that it reads: a refetch that changes nothing redraws no card.
effect(() => {
  const busy = issues.isRefetching.value || issues.isMutating.value
  if (issues.isLoading.value) status.textContent = 'Loading…'
  else
    status.textContent = busy ? 'Syncing…' : issues.error.value ? 'Could not refresh' : 'Up to date'
})

effect(() => {
  alert.textContent = problem.value || (issues.error.value ? describe(issues.error.value) : '')
})

effect(() => {
  const all = issues.value.value ?? []
  columns.replaceChildren(
    ...COLUMNS.map((column) => {
      const cards = all.filter((issue) => issue.status === column.status).map(card)
      const parts = [element('h3', {}, column.name), element('ul', {}, ...cards)]
      return element('section', { className: 'column', ariaLabel: column.name }, ...parts)
    }),
  )
})
