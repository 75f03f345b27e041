import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { useQuery } from 'cellquery/react'
import { del, get, keys, set } from 'idb-keyval'
import { Suspense } from 'react'
import { createRoot } from 'react-dom/client'

const storages = {
  localStorage: () => localStorage,
  indexedDB: { getItem: get, setItem: set, removeItem: del, keys },
}
const kind = new URLSearchParams(location.search).get('storage')
const query = createQuery({ expiration: () => 3_600_000, broadcast: new BroadcastChannel('app') })
const errors = []
const persistence = persist(query, {
  storage: storages[kind],
  maxSize: location.search.includes('unlimited') ? Infinity : undefined,
  onError: (error) => errors.push(error.name),
})
query.subscribeBroadcast()

function Me() {
  return <p>{useQuery('/api/me', { query }).data.role}</p>
}

if (location.search.includes('render')) {
  createRoot(document.getElementById('root')).render(
    <Suspense>
      <Me />
    </Suspense>,
  )
}

Object.assign(window, {
  query,
  persistence,
  errors,
  putRaw: (name, text) =>
    kind === 'indexedDB' ? set(name, text) : localStorage.setItem(name, text),
  names: async () =>
    kind === 'indexedDB'
      ? keys()
      : Array.from({ length: localStorage.length }, (_, index) => localStorage.key(index)),
})
