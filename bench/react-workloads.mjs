// Runs in Node with happy-dom and in Chromium. Times are milliseconds for all the rows.
import { createElement } from 'react'
import { flushSync } from 'react-dom'
import { createRoot } from 'react-dom/client'
import { check, keysUpTo, nextTask, sample, time } from './sample.mjs'

const keys = keysUpTo(2000)

async function round(library) {
  let fetches = 0
  let renders = 0
  const rows = library.createRows(
    keys.map((key, id) => [key, { id, n: 0 }]),
    async () => ({ n: ++fetches }),
  )
  const { batch = (writes) => writes() } = rows
  function Row({ id }) {
    renders++
    return createElement('li', null, rows.useData(id)?.n)
  }
  const list = createElement(
    'ul',
    null,
    keys.map((id) => createElement(Row, { key: id, id })),
  )
  // Hidden, so that layout and paint, which no library decides, stay out of the figures.
  const container = document.body.appendChild(document.createElement('div'))
  container.hidden = true
  const root = createRoot(container)

  /** Waits until the last row shows `n` and a whole task has passed with no render. */
  let lastRow
  async function shown(n) {
    lastRow ??= container.firstChild.lastChild
    let before
    do {
      before = renders
      await nextTask()
    } while (lastRow.textContent !== String(n) || renders !== before)
  }

  const mount = await time(() => {
    flushSync(() => root.render(rows.wrap(list)))
    return shown(0)
  })
  check('text after mounting', container.textContent, '0'.repeat(keys.length))
  const update = await time(() => {
    batch(() => keys.forEach((key, id) => rows.write(key, { id, n: 1 })))
    return shown(1)
  })
  check('text after updating', container.textContent, '1'.repeat(keys.length))
  check('requests', fetches, 0)

  root.unmount()
  container.remove()
  rows.dispose?.()
  await nextTask()
  return { mount, update }
}

export function run(library) {
  return sample(() => round(library))
}
