import type { Query } from '../core/index.js'
import { button, h, setAttribute, setText } from './dom.js'
import { clock, count, keyText } from './format.js'
import { preview } from './inspect.js'
import { WindowedList } from './windowed-list.js'

/** The key, name and detail of an event. */
export type CacheEvent = Parameters<Parameters<Query['subscribeAll']>[0]>

/** An event without its value, which the timeline would otherwise keep in memory after eviction. */
interface LoggedEvent {
  readonly at: number
  readonly key: string
  readonly event: CacheEvent[1]
  readonly reason: string
}

/** The latest events, newest first. */
export class Timeline {
  readonly element: HTMLElement
  private readonly list: WindowedList<LoggedEvent>
  private readonly total = h('span', { class: 'count' })
  private readonly hint = h('p', { class: 'hint' })
  private readonly limit: number
  private events: LoggedEvent[] = []

  constructor(limit: number, onSelect: (key: string) => void) {
    this.limit = limit
    this.list = new WindowedList<LoggedEvent>({
      name: 'events',
      label: 'Events',
      role: 'listbox',
      cells: ['time', 'event', 'key'],
      idOf: (logged) => logged,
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
      this.events = []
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
  add(...[key, event, detail]: CacheEvent): void {
    // `clear()` is a sign-out, and keys can reveal who the user was.
    if (event === 'cleared') this.events = []
    const hasReason = (event === 'error' || event === 'aborted') && detail !== undefined
    this.events.push({ at: Date.now(), key, event, reason: hasReason ? preview(detail) : '' })
    // Trimmed in bulk, so that an event costs the same whatever the limit.
    if (this.events.length > 2 * this.limit) this.trim()
  }

  /** Shows the events noted so far. */
  show(): void {
    this.trim()
    setText(this.total, count(this.events.length))
    setText(this.hint, this.events.length > 0 ? '' : 'No events yet.')
    this.list.show([...this.events].reverse())
  }

  private trim(): void {
    this.events.splice(0, this.events.length - this.limit)
  }
}
