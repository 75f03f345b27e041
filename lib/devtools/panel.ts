import type { Query } from '../core/index.js'
import { backgroundTimer, type Timer } from '../core/support/util.js'
import { CacheReader } from './cache-reader.js'
import { button, h, setText } from './dom.js'
import { KeyDetails } from './key-details.js'
import { KeyList } from './key-list.js'
import { createResizeHandle } from './resize-handle.js'
import { Timeline, type CacheEvent } from './timeline.js'
import { WriteDetails } from './write-details.js'
import { WriteList } from './write-list.js'
import { WriteReader } from './write-reader.js'

/** How long after an event the panel redraws. All events until then share the one redraw. */
const REDRAW_DELAY = 100

/** How often it redraws otherwise, for the countdowns and for changes that have no event. */
const IDLE_REDRAW = 1000

const NEXT_THEME = { auto: 'light', light: 'dark', dark: 'auto' } as const

type Theme = keyof typeof NEXT_THEME

/** The whole interface. While closed it only notes events: no timer runs, and nothing is drawn. */
export class Panel {
  readonly root: HTMLElement
  private readonly cache: CacheReader
  private readonly keys: KeyList
  private readonly keyDetails: KeyDetails
  private readonly writeReader: WriteReader
  private readonly writes: WriteList
  private readonly writeDetails = new WriteDetails()
  private readonly timeline: Timeline
  private readonly frame: HTMLElement
  private readonly launcher: HTMLElement
  private readonly resizes: ResizeObserver | undefined
  private timer: Timer | undefined
  private dirty = false

  constructor(query: Query, theme: Theme, maxEvents: number) {
    this.cache = new CacheReader(query)
    this.keys = new KeyList(this.cache, () => {
      this.writes.deselect()
      this.showDetails()
    })
    this.keyDetails = new KeyDetails(query)
    this.writeReader = new WriteReader(query)
    this.writes = new WriteList(this.writeReader, () => {
      this.keys.select(undefined)
      this.showDetails()
    })
    this.timeline = new Timeline(maxEvents, (key) => {
      this.keys.select(key)
      this.writes.deselect()
      this.showDetails()
    })

    const setTheme = (next: Theme): void => {
      this.root.dataset.theme = theme = next
      setText(themeButton, `Theme: ${theme}`)
    }
    const themeButton = button({ class: 'action end' }, () => setTheme(NEXT_THEME[theme]))
    const close = button({ class: 'action' }, () => this.toggle(false), 'Close')
    const { search, chips } = this.keys
    this.frame = h(
      'aside',
      { class: 'frame', 'aria-label': 'cellquery devtools' },
      h(
        'div',
        { class: 'top' },
        h('strong', { class: 'brand' }, 'cellquery'),
        search,
        chips,
        themeButton,
        close,
      ),
      h(
        'div',
        { class: 'panes' },
        this.keys.element,
        this.keyDetails.element,
        this.writeDetails.element,
        this.writes.element,
        this.timeline.element,
      ),
    )
    this.frame.append(createResizeHandle(this.frame))
    this.launcher = button(
      { class: 'launcher brand', 'aria-label': 'Open cellquery devtools' },
      () => this.toggle(true),
      'cellquery',
    )
    this.root = h('div', { class: 'root', lang: 'en', translate: 'no' }, this.launcher, this.frame)
    setTheme(theme)

    // The app cannot see that these come from a field in the shadow root, and would run its shortcuts.
    for (const type of ['keydown', 'keypress', 'keyup'] as const) {
      this.frame.addEventListener(type, (event) => event.stopPropagation())
    }
    this.frame.addEventListener('keydown', (event) => {
      const clearsSearch = event.target === search && search.value !== ''
      if (event.key === 'Escape' && !clearsSearch) this.toggle(false)
    })
    if (typeof ResizeObserver === 'function') {
      this.resizes = new ResizeObserver(() => this.drawSoon())
      this.resizes.observe(this.frame)
    }
  }

  /** Shows the panel, or else the button that opens it. */
  setOpen(open: boolean): void {
    this.frame.hidden = !open
    this.launcher.hidden = open
    clearTimeout(this.timer)
    if (open) this.draw()
    else this.writeReader.unwatch()
  }

  /** Logs an event of the cache, and schedules a redraw. */
  onEvent(...event: CacheEvent): void {
    this.timeline.add(...event)
    if (event[1] === 'cleared') {
      this.keys.select(undefined)
      this.writes.deselect()
      // Drawn even while closed, so that a signed-out user's data leaves the DOM.
      this.draw()
    }
    this.drawSoon()
  }

  /** Stops the timer and the resize observer. */
  dispose(): void {
    this.setOpen(false)
    this.resizes?.disconnect()
  }

  private toggle(open: boolean): void {
    this.setOpen(open)
    ;(open ? this.keys.search : this.launcher).focus()
  }

  private drawSoon(): void {
    if (this.dirty || this.frame.hidden) return
    this.dirty = true
    this.schedule(REDRAW_DELAY)
  }

  private schedule(delay: number): void {
    clearTimeout(this.timer)
    this.timer = backgroundTimer(() => this.draw(), delay)
  }

  private draw(): void {
    this.dirty = false
    if (!this.frame.hidden) {
      this.schedule(IDLE_REDRAW)
      this.writeReader.watchOnce(() => this.drawSoon())
    }
    this.cache.update()
    this.writeReader.update()
    this.keys.show()
    this.writes.show()
    this.showDetails()
    this.timeline.show()
  }

  private showDetails(): void {
    const id = this.writes.selected
    this.keyDetails.element.hidden = id !== undefined
    this.writeDetails.element.hidden = id === undefined
    this.keyDetails.show(this.keys.selected, this.cache)
    this.writeDetails.show(id, this.writeReader)
  }
}
