import type { Query } from '../core/index.js'
import { button, h, setAttribute, setText } from './dom.js'
import { clip, keyText, relative } from './format.js'
import type { Part } from './inspect.js'
import type { KeyDescription, CacheReader } from './cache-reader.js'
import { ValueTree } from './value-tree.js'

const ACTIONS = { invalidate: 'Invalidate', forget: 'Forget', abort: 'Abort' } as const
const FACTS = ['Expires', 'Updated', 'Use', 'Tags'] as const

type Action = keyof typeof ACTIONS

/** The selected key: its facts, its value, and what can be done to it. */
export class Details {
  readonly element: HTMLElement
  private readonly title = h('h2', { class: 'key' })
  private readonly badge = h('span', { class: 'status' })
  private readonly facts = FACTS.map(() => h('dd'))
  private readonly tree = new ValueTree()
  private readonly buttons = new Map<Action, HTMLElement>()
  private readonly content: HTMLElement
  private readonly hint = h('p', { class: 'hint' })
  private key: string | undefined
  private state: KeyDescription['state'] | undefined

  constructor(query: Query) {
    for (const action of Object.keys(ACTIONS) as Action[]) {
      const run = (): void => {
        // Without a key, these methods would act on the whole cache.
        if (this.key === undefined || control.getAttribute('aria-disabled') === 'true') return
        void query[action](this.key)
      }
      const control = button({ class: 'action' }, run, ACTIONS[action])
      this.buttons.set(action, control)
    }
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
      h(
        'dl',
        {},
        ...FACTS.map((name, index) => h('div', {}, h('dt', {}, name), this.facts[index]!)),
      ),
      this.tree.element,
    )
    this.element = h(
      'section',
      { class: 'pane details', 'aria-label': 'Selected key' },
      this.content,
      this.hint,
    )
  }

  /** Shows a key as it is now. */
  show(key: string | undefined, cache: CacheReader): void {
    if (key !== this.key) this.reset(key)
    this.content.hidden = key === undefined
    if (key === undefined) return setText(this.hint, 'Select a key to see its value.')

    const info = cache.describe(key)
    const { status, state, tags, isActive, isWatched } = info
    const { data } = state
    const when = (time: number | undefined): string =>
      time === undefined ? '–' : relative(time, cache.now)
    const facts = [
      when(data?.expiresAt),
      when(data?.updatedAt),
      isActive ? 'active' : isWatched ? 'watched' : 'idle',
      clip(tags?.join(', ') ?? '', 1000) || '–',
    ]
    facts.forEach((fact, index) => setText(this.facts[index]!, fact))
    setText(this.title, keyText(key, 2000))
    setText(this.badge, status)
    setAttribute(this.content, 'data-status', status)
    // `disabled` would take the focus away from a button that was just pressed.
    for (const [action, control] of this.buttons) {
      setAttribute(control, 'aria-disabled', !canDo(action, info))
    }

    const roots = rootsOf(info)
    if (state === this.state) this.tree.redraw()
    else this.tree.show(roots)
    this.state = state
    const missing =
      status === 'unread'
        ? 'The injected cache has this key, but it has not been read.'
        : 'No value.'
    setText(this.hint, roots.length > 0 ? '' : missing)
  }

  private reset(key: string | undefined): void {
    this.key = key
    this.state = undefined
    this.tree.reset()
    for (const element of [this.title, ...this.facts]) setText(element, '')
  }
}

function canDo(action: Action, { status, request, isActive }: KeyDescription): boolean {
  if (action === 'abort') return !!request
  return status !== 'empty' || (action === 'invalidate' && isActive)
}

function rootsOf({ state }: KeyDescription): Part[] {
  const { failure, guess, data } = state
  const shown = guess ?? data
  const roots: Part[] = []
  if (failure) roots.push(['error', failure.value])
  if (guess && data) roots.push(['confirmed', data.value])
  if (shown) roots.push(['value', shown.value])
  return roots
}
