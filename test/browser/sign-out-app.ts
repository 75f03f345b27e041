// A page that uses every add-on at once.
import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { mountDevtools } from 'cellquery/devtools'
import { acrossTabs, httpFetcher, live } from 'cellquery/http'
import { persist } from 'cellquery/persist'
import { createCollection, createPages, createResource } from 'cellquery/signals'
import { deserialize, rehydrate } from 'cellquery/ssr'
import { del, get, keys, set, values } from 'idb-keyval'

const query = createQuery({
  fetcher: acrossTabs(httpFetcher()),
  broadcast: new BroadcastChannel('app'),
  retry: 2,
})
query.subscribeBroadcast()
const { flush } = persist(query, { storage: { getItem: get, setItem: set, removeItem: del, keys } })
const todos = createCollection(query, 'todos', { keys: { prefix: '/api/todos' } })
rehydrate(query, deserialize(document.getElementById('state').textContent))
live(query, '/api/todos', '/events', { reduce: (list, todo) => [...list, todo] })
mountDevtools(query)

const { pages } = createPages(query, '/api/todos', { next: () => null, keepPrevious: true })
const { value: me } = createResource(query, '/api/me', { keepPrevious: true })
/** Everything that the page has shown. */
const shown = []
effect(() => {
  shown.push(JSON.stringify([me.value, pages.value.flat().map(({ title }) => title)]))
  document.querySelector('main').textContent = shown.at(-1)
})

/** All that this tab holds or has stored. */
async function remains() {
  await flush()
  const cached = query.keys().map((key) => query.peek(key))
  const panel = document.querySelector('cellquery-devtools').shadowRoot.textContent
  return JSON.stringify([cached, todos.ids().map(todos.peek), panel, await keys(), await values()])
}

Object.assign(window, { query, todos, shown, remains })
