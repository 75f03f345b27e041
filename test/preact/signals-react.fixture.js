import { computed } from '@preact/signals-react'
import { createQuery } from 'cellquery'
import { QueryProvider, useQueryInstance } from 'cellquery/react'
import { createResource } from 'cellquery/signals'
import { createElement, StrictMode, useMemo } from 'react'
import { flushSync } from 'react-dom'
import { createRoot } from 'react-dom/client'

export { createQuery }

/** The recipe of docs/preact.md. */
function Price({ symbol, onRender }) {
  onRender()
  const query = useQueryInstance()
  const price = useMemo(() => {
    const { value } = createResource(query, `/quotes/${symbol}`, { refetchInterval: 1000 })
    return computed(() => value.value?.price.toFixed(2) ?? '…')
  }, [query, symbol])
  return createElement('output', null, price)
}

function Unread({ onRender }) {
  onRender()
  return createElement('b', null, useQueryInstance().cell('unread').value)
}

export function mount(target, { query, view, ...first }) {
  const root = createRoot(target)
  function update(props) {
    const child = createElement({ Price, Unread }[view], { ...first, ...props })
    const app = createElement(QueryProvider, { query, broadcast: false }, child)
    flushSync(() => root.render(createElement(StrictMode, null, app)))
  }
  update()
  return { update, unmount: () => root.unmount() }
}
