// One collection, shown by three frameworks, kept in localStorage and synced between tabs.
import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { useQuery } from 'cellquery/react'
import { createCollection } from 'cellquery/signals'
import { createQueryResource } from 'cellquery/solid'
import { createElement, Suspense } from 'react'
import { createRoot } from 'react-dom/client'
import { render } from 'solid-js/web'
import { mount } from 'svelte'
import SvelteList from './collection-list.svelte'

const query = createQuery({ broadcast: new BroadcastChannel('todos'), expiration: () => Infinity })
query.subscribeBroadcast()
const persistence = persist(query, { storage: localStorage })
const todos = createCollection(query, 'todos', { keys: { prefix: '/api/todos' } })
Object.assign(window, { todos, persistence })

const section = () => document.body.appendChild(document.createElement('section'))

const Detail = () => useQuery('/api/todos/1', { query }).data?.title ?? 'Removed'
createRoot(section()).render(createElement(Suspense, null, createElement(Detail)))

render(() => {
  const [list] = createQueryResource(() => '/api/todos?from=solid', { query })
  return () => String(list()?.map(({ title }) => title))
}, section())

mount(SvelteList, { target: section(), props: { query } })
