import { h, render } from 'preact'
import { act } from 'preact/test-utils'
import { runRows } from './rows.mjs'

function prepare({ rows, keys, container, onRender }) {
  function Row({ id }) {
    onRender()
    return h('li', null, rows.useText(id))
  }
  const items = keys.map((id) => h(Row, { key: id, id }))
  // This runs the effects at once, so that no library is timed while it waits for a frame to subscribe.
  const show = (tree) => void act(() => render(tree, container))
  return { mount: () => show(rows.wrap(h('ul', null, items))), unmount: () => show(null) }
}

export function run(library) {
  return runRows(library, prepare)
}
