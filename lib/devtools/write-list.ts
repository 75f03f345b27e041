import { h, setAttribute, setText } from './dom.js'
import { clip, count, relative } from './format.js'
import { preview } from './inspect.js'
import { WindowedList } from './windowed-list.js'
import type { Write, WriteReader } from './write-reader.js'

/** The list of pending mutations and of the outbox's entries. */
export class WriteList {
  readonly element: HTMLElement
  private readonly list: WindowedList<Write>
  private readonly reader: WriteReader
  private readonly total = h('span', { class: 'count' })
  private readonly summary = h('span', { class: 'end' })
  private readonly hint = h('p', { class: 'hint' })

  constructor(reader: WriteReader, onSelect: () => void) {
    this.reader = reader
    this.list = new WindowedList<Write>({
      name: 'writes',
      label: 'Writes',
      role: 'listbox',
      cells: ['status', 'key', 'time'],
      idOf: ({ id }) => id,
      draw({ status, name, args, entry }, row) {
        setAttribute(row, 'data-status', status)
        setAttribute(row, 'title', entry?.error === undefined ? undefined : preview(entry.error))
        const call = `${clip(name, 100)}(${args === undefined ? '' : preview(args)})`
        return [status, call, entry?.createdAt ? relative(entry.createdAt, reader.now) : '']
      },
      onSelect,
    })
    const heading = h('div', { class: 'bar' }, h('h2', {}, 'Writes'), this.total, this.summary)
    this.element = h('section', { class: 'pane' }, heading, this.list.element, this.hint)
  }

  /** The id of the selected write, which may have ended. */
  get selected(): string | undefined {
    return this.list.selected as string | undefined
  }

  /** Selects nothing. */
  deselect(): void {
    this.list.reveal(undefined)
  }

  /** Shows the writes that the reader last found. */
  show(): void {
    const { writes, outbox } = this.reader
    const [waiting, failed] = [outbox?.pending, outbox?.failed].map((list) =>
      count(list?.peek().length ?? 0),
    )
    setText(this.total, count(writes.length))
    setText(this.summary, outbox ? `Outbox: ${waiting} waiting, ${failed} failed` : '')
    setText(this.hint, writes.length > 0 ? '' : 'No pending writes.')
    this.list.show(writes)
  }
}
