import { button, h, setAttribute, setText } from './dom.js'
import type { Part } from './inspect.js'
import { ValueTree } from './value-tree.js'

/** What the pane shows of the selected key or write. */
export interface Subject<Action extends string, Fact extends string> {
  /** Stays the same while it is selected. */
  readonly id: string
  readonly title: string
  readonly status: string
  readonly facts: Readonly<Record<Fact, string>>
  /** What each button does. One with nothing to do is disabled. */
  readonly actions: Readonly<Record<Action, (() => unknown) | undefined>>
  readonly roots: readonly Part[]
  /** Changes whenever `roots` may have. */
  readonly version: unknown
}

/** A pane with a title, buttons, facts and a tree of values. */
export class Details<Action extends string, Fact extends string> {
  readonly element: HTMLElement
  private readonly title = h('h2', { class: 'key' })
  private readonly badge = h('span', { class: 'status' })
  private readonly facts: Map<Fact, HTMLElement>
  private readonly buttons: Map<Action, HTMLElement>
  private readonly tree = new ValueTree()
  private readonly content: HTMLElement
  private readonly hint = h('p', { class: 'hint' })
  private subject: Subject<Action, Fact> | undefined

  constructor(label: string, actions: readonly Action[], facts: readonly Fact[]) {
    const run = (action: Action) => (): void => void this.subject?.actions[action]?.()
    this.buttons = new Map(
      actions.map((name) => [name, button({ class: 'action' }, run(name), name)]),
    )
    this.facts = new Map(facts.map((name) => [name, h('dd')]))
    this.content = h(
      'div',
      { class: 'content' },
      h(
        'div',
        { class: 'bar' },
        this.badge,
        this.title,
        h('div', { class: 'actions' }, ...this.buttons.values()),
      ),
      h('dl', {}, ...[...this.facts].map(([name, fact]) => h('div', {}, h('dt', {}, name), fact))),
      this.tree.element,
    )
    this.element = h(
      'section',
      { class: 'pane details', 'aria-label': label },
      this.content,
      this.hint,
    )
  }

  /** Shows a subject, or nothing. `hint` stands in for an empty tree. */
  protected present(subject: Subject<Action, Fact> | undefined, hint: string): void {
    const before = this.subject
    const isSame = subject?.id === before?.id
    this.subject = subject
    if (!isSame) this.tree.reset()
    this.content.hidden = !subject
    setText(this.hint, subject?.roots.length ? '' : hint)
    setText(this.title, subject?.title ?? '')
    for (const [name, fact] of this.facts) setText(fact, subject?.facts[name] ?? '')
    if (!subject) return

    setText(this.badge, subject.status)
    setAttribute(this.content, 'data-status', subject.status)
    // `disabled` would take the focus away from a button that was just pressed.
    for (const [name, control] of this.buttons) {
      setAttribute(control, 'aria-disabled', !subject.actions[name])
    }
    if (isSame && subject.version === before?.version) this.tree.redraw()
    else this.tree.show(subject.roots)
  }
}
