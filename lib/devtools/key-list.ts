import { button, h, setAttribute, setText } from './dom.js'
import { clip, count, keyText, relative } from './format.js'
import { STATUSES, type Status, type CacheReader } from './cache-reader.js'
import { WindowedList } from './windowed-list.js'

/** The list of keys, with the search field and the buttons that narrow it. */
export class KeyList {
  readonly element: HTMLElement
  readonly search = h('input', {
    type: 'search',
    placeholder: 'Search keys and tags',
    'aria-label': 'Search keys and tags',
    autocomplete: 'off',
    spellcheck: 'false',
  })
  readonly chips = h('div', { class: 'chips', role: 'group', 'aria-label': 'Filter by state' })
  readonly list: WindowedList<string>
  private readonly cache: CacheReader
  private readonly total = h('span', { class: 'count' })
  private readonly hint = h('p', { class: 'hint' })
  private only: Status | undefined

  constructor(cache: CacheReader, onSelect: () => void) {
    this.cache = cache
    this.list = new WindowedList<string>({
      name: 'keys',
      label: 'Keys',
      role: 'listbox',
      cells: ['status', 'key', 'tags', 'time'],
      idOf: (key) => key,
      draw(key, row) {
        const { status, state, tags } = cache.describe(key)
        setAttribute(row, 'data-status', status)
        const expiry = state.data ? relative(state.data.expiresAt, cache.now) : ''
        return [status, keyText(key), clip(tags?.join(', ') ?? '', 100), expiry]
      },
      onSelect,
    })
    const heading = h(
      'div',
      { class: 'bar' },
      h('h2', {}, 'Keys'),
      this.total,
      h('span', { class: 'end' }, 'Expires'),
    )
    this.element = h('section', { class: 'pane' }, heading, this.list.element, this.hint)

    for (const status of STATUSES) {
      const toggle = (): void => {
        this.only = this.only === status ? undefined : status
        this.applyFilter()
      }
      this.chips.append(
        button({ class: 'chip', 'data-status': status }, toggle, `${status} `, h('b')),
      )
    }
    this.search.addEventListener('input', () => this.applyFilter())
    this.search.addEventListener('keydown', (event) => {
      if (event.isComposing || (event.key !== 'ArrowDown' && event.key !== 'Enter')) return
      event.preventDefault()
      this.list.element.focus()
      this.list.step(0)
    })
  }

  /** Shows the keys that pass the search and the filter. */
  show(): void {
    const { cache, only } = this
    const wanted = this.search.value.trim().toLowerCase()
    const has = (text: string): boolean => text.toLowerCase().includes(wanted)
    const counts = new Map<Status, number>()
    const keys = cache.keys.filter((key) => {
      const { status, tags } = cache.describe(key)
      if (wanted && !has(key) && !tags?.some(has)) return false
      counts.set(status, (counts.get(status) ?? 0) + 1)
      return !only || status === only
    })

    STATUSES.forEach((status, index) => {
      const chip = this.chips.children[index]!
      setAttribute(chip, 'aria-pressed', status === only)
      setText(chip.lastElementChild!, count(counts.get(status) ?? 0))
    })
    const all = cache.keys.length
    setText(this.total, keys.length === all ? count(all) : `${count(keys.length)} of ${count(all)}`)
    setText(this.hint, keys.length > 0 ? '' : all > 0 ? 'No key matches.' : 'The cache is empty.')
    this.list.show(keys)
  }

  private applyFilter(): void {
    this.list.element.scrollTop = 0
    this.show()
  }
}
