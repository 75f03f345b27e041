import type { Tap } from '../core/features/events.js'
import { button, h, setAttribute, setText } from './dom.js'
import { clock, count, keyText } from './format.js'
import { preview } from './inspect.js'
import { WindowedList } from './windowed-list.js'

/** An event. It holds no value, which would then outlive its eviction. */
interface Moment {
  readonly at: number
  readonly key: string
  readonly event: Parameters<Tap>[1]
  readonly reason: string
}

/** The latest events, newest first. */
export class Timeline {
  readonly element: HTMLElement
  private readonly list: WindowedList<Moment>
  private readonly total = h('span', { class: 'count' })
  private readonly hint = h('p', { class: 'hint' })
  private readonly limit: number
  private moments: Moment[] = []

  constructor(limit: number, onSelect: (key: string) => void) {
    this.limit = limit
    this.list = new WindowedList<Moment>({
      name: 'events',
      label: 'Events',
      role: 'listbox',
      cells: ['time', 'event', 'key'],
      idOf: (moment) => moment,
      draw({ at, key, event, reason }, row) {
        setAttribute(row, 'data-event', event)
        setAttribute(row, 'title', reason || undefined)
        return [clock(at), event, event === 'cleared' ? '' : keyText(key)]
      },
      onSelect({ key, event }) {
        if (event !== 'cleared') onSelect(key)
      },
    })
    const empty = (): void => {
      this.moments = []
      this.show()
    }
    const clear = button(
      { class: 'action end', 'aria-label': 'Clear the timeline' },
      empty,
      'Clear',
    )
    const heading = h('div', { class: 'bar' }, h('h2', {}, 'Timeline'), this.total, clear)
    this.element = h('section', { class: 'pane' }, heading, this.list.element, this.hint)
  }

  /** Notes an event. */
  add(...[key, event, detail]: Parameters<Tap>): void {
    // Keys can tell who the last user was.
    if (event === 'cleared') this.moments = []
    const hasReason = (event === 'error' || event === 'aborted') && detail !== undefined
    this.moments.push({ at: Date.now(), key, event, reason: hasReason ? preview(detail) : '' })
    // Trimmed in bulk, so that an event costs the same whatever the limit.
    if (this.moments.length > 2 * this.limit) this.trim()
  }

  /** Shows the events noted so far. */
  show(): void {
    this.trim()
    setText(this.total, count(this.moments.length))
    setText(this.hint, this.moments.length > 0 ? '' : 'No events yet.')
    this.list.show([...this.moments].reverse())
  }

  private trim(): void {
    this.moments.splice(0, this.moments.length - this.limit)
  }
}
