// The board with signals and the DOM alone.
import { effect } from '@preact/signals-core'
import { createMutation, createResource } from 'cellquery/signals'
import { createClient } from '../common/client.js'
import { issues, moveIssue } from '../common/definitions.js'
import { element } from '../common/dom.js'
import { buttonsOf, COLUMNS, inColumn, progressOf, type Issue } from '../common/issue.js'

const query = createClient()
const { value: list, isLoading, refetch } = createResource(query, issues())
const { mutate } = createMutation(query, moveIssue)

function card(issue: Issue): HTMLElement {
  const badge = element('span', { className: `label ${issue.label}` }, issue.label)
  const buttons = buttonsOf(issue).map(({ label, arrow, move }) =>
    element('button', { ariaLabel: label, disabled: !move, onclick: () => mutate(move!) }, arrow),
  )
  const meta = element('p', { className: 'meta' }, `#${issue.number ?? '…'} `, badge, ...buttons)
  return element('li', { className: 'card' }, element('p', {}, issue.title), meta)
}

const progress = element('p', {})
const columns = element('div', { className: 'columns' })
const refresh = element('button', { onclick: () => refetch() }, 'Refresh')
const toolbar = element(
  'div',
  { className: 'toolbar' },
  element('h2', {}, 'Board'),
  progress,
  refresh,
)
document.querySelector('main')!.append(element('section', { ariaLabel: 'Board' }, toolbar, columns))

// Each effect runs only for the signals that it reads: a refetch that changes nothing redraws no card.
effect(() => {
  progress.textContent = progressOf(list.value) || (isLoading.value ? 'Loading…' : 'Not loaded')
})

effect(() => {
  columns.replaceChildren(
    ...COLUMNS.map(({ status, name }) => {
      const cards = element('ul', {}, ...inColumn(list.value, status).map(card))
      return element(
        'section',
        { className: 'column', ariaLabel: name },
        element('h3', {}, name),
        cards,
      )
    }),
  )
})
