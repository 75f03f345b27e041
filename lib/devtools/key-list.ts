import { STATUSES, type CacheReader, type Status } from './cache-reader.js'
import { button, h, setAttribute, setText } from './dom.js'
import { clip, count, keyText, relative } from './format.js'
import { Group, KeyGroups } from './key-groups.js'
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
  private readonly list: WindowedList<string | Group>
  private readonly groups = new KeyGroups()
  private readonly cache: CacheReader
  private readonly total = h('span', { class: 'count' })
  private readonly hint = h('p', { class: 'hint' })
  private only: Status | undefined

  constructor(cache: CacheReader, onSelect: () => void) {
    this.cache = cache
    this.list = new WindowedList<string | Group>({
      name: 'keys',
      label: 'Keys',
      role: 'listbox',
      cells: ['status', 'key', 'tags', 'time'],
      idOf: (item) => item,
      draw: (item, row) => this.draw(item, row),
      onSelect,
      onActivate: (item) => {
        if (!(item instanceof Group)) return
        item.isOpen = !item.isOpen
        this.show()
      },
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

  /** The selected key, which need not be in the list just now. */
  get selected(): string | undefined {
    const { selected } = this.list
    return typeof selected === 'string' ? selected : undefined
  }

  /** Selects a key and brings it into view, or else selects nothing. */
  select(key: string | undefined): void {
    const group = key === undefined ? undefined : this.groups.of(key)
    if (group && !group.isOpen) {
      group.isOpen = true
      this.show()
    }
    this.list.reveal(key)
  }

  /** Shows the keys that pass the search and the filter. */
  show(): void {
    const { cache, only } = this
    const typed = this.search.value.trim()
    // A key pasted from a log has the prefix that the list leaves out.
    const wanted = typed && keyText(typed, Infinity).toLowerCase()
    const has = (text: string): boolean => text.toLowerCase().includes(wanted)
    const counts = new Map<Status, number>()
    const keys = cache.keys.filter((key) => {
      const { status, tags } = cache.describe(key)
      if (wanted && !has(keyText(key, Infinity)) && !tags?.some(has)) return false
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
    this.list.show(this.groups.arrange(keys))
  }

  private draw(item: string | Group, row: HTMLElement): string[] {
    if (item instanceof Group) {
      const name = clip(item.name, 300)
      const size = `${count(item.keys.length)} ${item.keys.length === 1 ? 'key' : 'keys'}`
      const state = item.isOpen ? 'open' : 'closed'
      setAttribute(row, 'data-status', undefined)
      setAttribute(row, 'data-group', state)
      setAttribute(row, 'aria-label', `${name}, ${size}, ${state}`)
      return ['', name, '', size]
    }
    const { status, state, tags } = this.cache.describe(item)
    setAttribute(row, 'data-status', status)
    setAttribute(row, 'data-group', this.groups.of(item) && 'member')
    setAttribute(row, 'aria-label', undefined)
    const expiry = state.data ? relative(state.data.expiresAt, this.cache.now) : ''
    return [status, keyText(item), clip(tags?.join(', ') ?? '', 100), expiry]
  }

  private applyFilter(): void {
    this.list.element.scrollTop = 0
    this.groups.openAll()
    this.show()
  }
}
