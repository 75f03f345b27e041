import { h, setAttribute } from './dom.js'

const START_HEIGHT = 380
const LEAST_HEIGHT = 160
const STEP = 40

/** The handle that sets a panel's height, by pointer or by arrow keys. */
export function createGrip(panel: HTMLElement): HTMLElement {
  const grip = h('div', {
    class: 'grip',
    role: 'separator',
    'aria-label': 'Panel height',
    'aria-valuemin': String(LEAST_HEIGHT),
    tabindex: '0',
  })
  let height = 0
  function resize(wanted: number, most = window.innerHeight): void {
    height = Math.round(Math.max(LEAST_HEIGHT, Math.min(wanted, most)))
    panel.style.height = `${height}px`
    setAttribute(grip, 'aria-valuenow', height)
    setAttribute(grip, 'aria-valuemax', Math.max(height, window.innerHeight))
  }

  grip.addEventListener('pointerdown', (event) => {
    // Or dragging would select the page's text.
    event.preventDefault()
    grip.setPointerCapture(event.pointerId)
  })
  grip.addEventListener('pointermove', ({ pointerId, clientY }) => {
    if (grip.hasPointerCapture(pointerId)) resize(panel.getBoundingClientRect().bottom - clientY)
  })
  grip.addEventListener('keydown', (event) => {
    if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return
    event.preventDefault()
    resize(height + (event.key === 'ArrowUp' ? STEP : -STEP))
  })
  resize(START_HEIGHT, Infinity)
  return grip
}
