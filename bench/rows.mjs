// Updates every row of a mounted list, in Preact or Vue. Times are milliseconds for all the rows.
import { check, keysUpTo, nextTask, sample, time } from './sample.mjs'

const keys = keysUpTo(2000)

/** `prepare` gives `mount` and `unmount` for a list with a row for each key, which calls `onRender`. */
async function round(library, prepare) {
  let fetches = 0
  let renders = 0
  const rows = library.createRows(
    keys.map((key, id) => [key, { id, n: 0 }]),
    async () => ({ n: ++fetches }),
  )
  const { batch = (writes) => writes() } = rows
  // Hidden, so that layout and paint, which no library decides, stay out of the figures.
  const container = document.body.appendChild(document.createElement('div'))
  container.hidden = true

  /** Waits until the last row shows `n` and a whole task has passed with no render. */
  async function shown(n) {
    let before
    do {
      before = renders
      await nextTask()
    } while (container.firstChild.lastChild.textContent !== String(n) || renders !== before)
  }

  const list = prepare({ rows, keys, container, onRender: () => renders++ })
  const mount = await time(() => {
    list.mount()
    return shown(0)
  })
  check('text after mounting', container.textContent, '0'.repeat(keys.length))
  const update = await time(() => {
    batch(() => keys.forEach((key, id) => rows.write(key, { id, n: 1 })))
    return shown(1)
  })
  check('text after updating', container.textContent, '1'.repeat(keys.length))
  check('requests', fetches, 0)

  list.unmount()
  container.remove()
  rows.dispose?.()
  await nextTask()
  return { mount, update }
}

export function runRows(library, prepare) {
  return sample(() => round(library, prepare))
}
