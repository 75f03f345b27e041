// A list of notes that can be added to with no connection. The cache and the outbox share IndexedDB.
import { effect } from '@preact/signals-core'
import { createQuery, defineMutation, HttpError } from 'cellquery'
import { createOutbox } from 'cellquery/offline'
import { persist } from 'cellquery/persist'
import { createMutation, createResource } from 'cellquery/signals'
import { del, get, keys, set } from 'idb-keyval'

if (location.search === '?no-locks') delete Navigator.prototype.locks

const addNote = defineMutation('addNote', {
  async send(note, { signal, idempotencyKey }) {
    const headers = { 'Idempotency-Key': idempotencyKey, 'X-Tab': window.name }
    const response = await fetch('/api/notes', { method: 'POST', body: note, headers, signal })
    if (!response.ok) throw new HttpError(response)
    return response.text()
  },
  optimistic: (edit, note) =>
    edit('/api/notes', (notes) => (notes.includes(note) ? notes : [...notes, note])),
  retryDelay: 50,
})

const storage = { getItem: get, setItem: set, removeItem: del, keys }
const query = createQuery({ broadcast: new BroadcastChannel('app') })
query.subscribeBroadcast()
const persistence = persist(query, { storage })
const outbox = createOutbox(query, { storage, mutations: [addNote], owner: 'ann' })
const { mutate } = createMutation(query, addNote)
const { value } = createResource(query, '/api/notes')
effect(() => void (document.querySelector('#root').textContent = value.value?.join(' ') ?? '…'))

const outcomes = {}
Object.assign(window, {
  outbox,
  persistence,
  outcomes,
  add(note) {
    mutate(note).then(
      (result) => (outcomes[note] = result),
      (error) => (outcomes[note] = error.status),
    )
  },
  countRecords: async () => (await keys()).filter((name) => name.includes('outbox')).length,
})
