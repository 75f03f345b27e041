import { h, setAttribute } from './dom.js'

const START_HEIGHT = 380
const MIN_HEIGHT = 160
const STEP = 40

/** The handle that sets a panel's height, by pointer or by arrow keys. */
export function createResizeHandle(panel: HTMLElement): HTMLElement {
  const handle = h('div', {
    class: 'resize-handle',
    role: 'separator',
    'aria-label': 'Panel height',
    'aria-valuemin': String(MIN_HEIGHT),
    tabindex: '0',
  })
  let height = 0
  function resize(wanted: number, most = window.innerHeight): void {
    height = Math.round(Math.max(MIN_HEIGHT, Math.min(wanted, most)))
    panel.style.height = `${height}px`
    setAttribute(handle, 'aria-valuenow', height)
    setAttribute(handle, 'aria-valuemax', Math.max(height, window.innerHeight))
  }

  handle.addEventListener('pointerdown', (event) => {
    // Otherwise dragging would select the page's text.
    event.preventDefault()
    handle.setPointerCapture(event.pointerId)
  })
  handle.addEventListener('pointermove', ({ pointerId, clientY }) => {
    if (handle.hasPointerCapture(pointerId)) resize(panel.getBoundingClientRect().bottom - clientY)
  })
  handle.addEventListener('keydown', (event) => {
    if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return
    event.preventDefault()
    resize(height + (event.key === 'ArrowUp' ? STEP : -STEP))
  })
  resize(START_HEIGHT, Infinity)
  return handle
}
