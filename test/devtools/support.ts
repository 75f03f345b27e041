import { createQuery } from 'cellquery'
import { mountDevtools } from 'cellquery/devtools'
import { afterEach, beforeEach, onTestFinished, vi } from 'vitest'
import { manualFetcher } from '../support/async.ts'

export function useFakeClock() {
  beforeEach(() => void vi.useFakeTimers())
  afterEach(() => void vi.useRealTimers())
}

/** Lets the panel catch up with the last event. */
export const redraw = () => vi.advanceTimersByTimeAsync(100)

/** A new instance with a panel, and ways to read and work the panel. */
export function mount(options, configuration) {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, ...configuration })
  const remove = mountDevtools(query, options)
  onTestFinished(remove)
  const { shadowRoot: root } = document.querySelector('cellquery-devtools')
  const rows = (label) => [...root.querySelectorAll(`[aria-label="${label}"] .row`)]
  const cells = (label) =>
    rows(label).map((row) => [...row.children].map((cell) => cell.textContent))
  return {
    query,
    calls,
    remove,
    root,
    cells,
    tree: () => cells('Value').map((line) => line.join(': ')),
    select: (key) =>
      rows('Keys')
        .find((row) => row.children[1].textContent === key)
        .click(),
    unfold: (label) =>
      rows('Value')
        .find((row) => row.firstChild.textContent === label)
        .click(),
    button: (text) =>
      [...root.querySelectorAll('button')].find((each) => each.textContent.startsWith(text)),
    search(text) {
      const input = root.querySelector('input')
      input.value = text
      input.dispatchEvent(new Event('input'))
    },
  }
}
