import { createApp, h } from 'vue'
import { runRows } from './rows.mjs'

function prepare({ rows, keys, container, onRender }) {
  const Row = {
    props: ['id'],
    setup(props) {
      const data = rows.useData(() => props.id)
      return () => {
        onRender()
        return h('li', String(data.value?.n))
      }
    },
  }
  const items = () => keys.map((id) => h(Row, { key: id, id }))
  const app = createApp({ render: () => h('ul', items()) })
  rows.install(app)
  return { mount: () => app.mount(container), unmount: () => app.unmount() }
}

export function run(library) {
  return runRows(library, prepare)
}
