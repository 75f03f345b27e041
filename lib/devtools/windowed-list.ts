import { h, setAttribute, setText } from './dom.js'

/** The height of every row, in pixels. */
export const ROW_HEIGHT = 26

/** Rows drawn beyond each edge, so that quick scrolling shows no gap. */
const OVERSCAN = 6

/** What makes one list differ from another. */
export interface ListSpec<Item> {
  readonly name: string
  readonly label: string
  readonly role: 'listbox' | 'tree'
  /** The class names of a row's cells. */
  readonly cells: readonly string[]
  /** What stays the same about an item from one update to the next. */
  idOf(item: Item): unknown
  /** Gives the text of each cell, and may set attributes on the row. */
  draw(item: Item, row: HTMLElement): readonly string[]
  /** An item was reached, by key or by pointer. */
  onSelect?(item: Item): void
  /** An item was clicked, or Enter or Space was pressed on it. */
  onActivate?(item: Item): void
}

/** A list that has elements only for the rows in view. It is one tab stop, and arrows move in it. */
export class WindowedList<Item> {
  readonly element: HTMLElement
  /** The id of the selected item, which need not be in the list just now. */
  selected: unknown
  private readonly spec: ListSpec<Item>
  private readonly sheet = h('div', { class: 'sheet', role: 'presentation' })
  private readonly rows: HTMLElement[] = []
  private items: readonly Item[] = []
  private first = 0

  constructor(spec: ListSpec<Item>) {
    const { name, role, label } = spec
    this.spec = spec
    this.element = h(
      'div',
      { class: `list ${name}`, role, 'aria-label': label, tabindex: '0' },
      this.sheet,
    )
    this.element.addEventListener('scroll', () => this.draw())
    this.element.addEventListener('keydown', (event) => this.onKey(event))
  }

  /** The selected item, if it is in the list. */
  get current(): Item | undefined {
    return this.items[this.indexOf(this.selected)]
  }

  /** Shows new items. If the list is scrolled, its top row stays where it is. */
  show(items: readonly Item[]): void {
    const { scrollTop } = this.element
    const top = Math.floor(scrollTop / ROW_HEIGHT)
    const anchor = scrollTop > 0 ? this.items[top] : undefined
    this.items = items
    this.sheet.style.height = `${items.length * ROW_HEIGHT}px`
    const moved = anchor === undefined ? -1 : this.indexOf(this.spec.idOf(anchor))
    if (moved >= 0 && moved !== top) this.element.scrollTop = scrollTop + (moved - top) * ROW_HEIGHT
    this.draw()
  }

  /** Selects the item with this id, and scrolls to it. */
  reveal(id: unknown): void {
    const { element } = this
    const top = this.indexOf(id) * ROW_HEIGHT
    this.selected = id
    if (top >= 0) {
      const least = top + ROW_HEIGHT - this.height
      element.scrollTop = Math.min(top, Math.max(element.scrollTop, least))
    }
    this.draw()
  }

  /** Moves the selection by some rows. With nothing selected, it starts above the first. */
  step(rows: number): void {
    this.choose(Math.max(0, Math.min(this.indexOf(this.selected) + rows, this.items.length - 1)))
  }

  /** A DOM with no layout, as in unit tests, gives no height. */
  private get height(): number {
    return this.element.clientHeight || 15 * ROW_HEIGHT
  }

  private indexOf(id: unknown): number {
    return id === undefined ? -1 : this.items.findIndex((item) => this.spec.idOf(item) === id)
  }

  private choose(index: number, activate?: boolean): void {
    const item = this.items[index]
    if (item === undefined) return
    this.reveal(this.spec.idOf(item))
    this.spec.onSelect?.(item)
    if (activate) this.spec.onActivate?.(item)
  }

  private onKey(event: KeyboardEvent): void {
    if (event.altKey || event.ctrlKey || event.metaKey) return
    const page = Math.max(1, Math.floor(this.height / ROW_HEIGHT) - 1)
    const steps: Record<string, number | undefined> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    }
    const rows = steps[event.key]
    if (rows) this.step(rows)
    else if (event.key === 'Enter' || event.key === ' ') {
      this.choose(Math.max(0, this.indexOf(this.selected)), true)
    } else return
    event.preventDefault()
  }

  private draw(): void {
    const { element, items, rows, spec } = this
    const span = Math.ceil(this.height / ROW_HEIGHT) + 2 * OVERSCAN
    const top = Math.floor(element.scrollTop / ROW_HEIGHT) - OVERSCAN
    this.first = Math.max(0, Math.min(top, items.length - span))
    const shown = items.slice(this.first, this.first + span)
    for (const row of rows.splice(shown.length)) row.remove()

    let active: string | undefined
    shown.forEach((item, slot) => {
      const row = (rows[slot] ??= this.addRow(slot))
      const index = this.first + slot
      const selected = spec.idOf(item) === this.selected
      row.style.top = `${index * ROW_HEIGHT}px`
      setAttribute(row, 'id', `${spec.name}-${index}`)
      setAttribute(row, 'aria-selected', selected)
      if (spec.role === 'listbox') {
        setAttribute(row, 'aria-posinset', index + 1)
        setAttribute(row, 'aria-setsize', items.length)
      }
      spec.draw(item, row).forEach((text, cell) => setText(row.children[cell]!, text))
      if (selected) active = row.id
    })
    setAttribute(element, 'aria-activedescendant', active)
  }

  private addRow(slot: number): HTMLElement {
    const { role, cells } = this.spec
    const row = h(
      'div',
      { class: 'row', role: role === 'tree' ? 'treeitem' : 'option' },
      ...cells.map((name) => h('span', { class: name })),
    )
    row.addEventListener('click', () => this.choose(this.first + slot, true))
    return this.sheet.appendChild(row)
  }
}
