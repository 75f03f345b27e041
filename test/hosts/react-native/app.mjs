// Runs inside the sandbox of check.mjs, which writes the manual's recipe to query.js.
import './globals.mjs'
// The strict comparison would refuse objects of the sandbox, whose prototypes are its own.
import assert from 'node:assert'
import { describe, test } from 'node:test'
import { effect } from '@preact/signals-core'
import AsyncStorage from '@react-native-async-storage/async-storage'
import { createQuery, queryKey } from 'cellquery'
import { persist } from 'cellquery/persist'
import { QueryProvider, useInfiniteQuery, useMutation, useQuery } from 'cellquery/react'
import { createCollection, createPages, createResource } from 'cellquery/signals'
import device from 'device'
import { Component, createElement as h, Suspense } from 'react'
import { create } from 'react-test-renderer'
import { until } from '../support/until.mjs'

const options = { timeout: 60_000 }
const never = () => new Promise(() => {})
const nextTask = () => new Promise((resolve) => setTimeout(resolve))
const isAbort = { name: 'AbortError' }
const storage = { ...AsyncStorage, keys: AsyncStorage.getAllKeys }

const watch = (t, signal) => t.after(signal.subscribe(() => {}))

test('the sandbox lacks what React Native may lack', () => {
  const names = `FinalizationRegistry WeakRef CustomEvent Event EventTarget BroadcastChannel
    MessageChannel structuredClone DOMException TextDecoder document addEventListener`
  const present = names.split(/\s+/).filter((name) => name in window)
  assert.deepEqual(present, [])
  assert.ok(!('reason' in new AbortController().signal) && !('abort' in AbortSignal))
})

describe('core', options, () => {
  test('cells and listeners follow a fetch', async (t) => {
    const query = createQuery({ fetcher: async () => 'fetched' })
    const seen = []
    t.after(effect(() => void seen.push(query.cell('a').value.value)))
    query.subscribe('a', 'resolved', ({ type }) => seen.push(type))
    const once = query.once('a', 'resolved')
    await query.query('a')
    assert.equal((await once).detail, 'fetched')
    assert.deepEqual(seen, [undefined, 'fetched', 'resolved:a'])
  })

  test('the default fetcher reads a response that has no stream', async (t) => {
    window.fetch = async () => ({ ok: true, status: 200, text: async () => '["bug"]' })
    t.after(() => delete window.fetch)
    assert.deepEqual(await createQuery().query('https://api.example.com/labels'), ['bug'])
  })

  test('queryKey sorts its parameters', () => {
    const key = queryKey('/issues', { page: 2, label: ['ui', 'bug'] })
    assert.equal(key, '/issues?label=ui&label=bug&page=2')
    assert.equal(queryKey('/issues', new URLSearchParams({ b: '1', a: '2' })), '/issues?a=2&b=1')
  })

  test('a cancelled call rejects, and its request is aborted', async () => {
    const signals = []
    const query = createQuery({ fetcher: (_, { signal }) => (signals.push(signal), never()) })
    const controller = new AbortController()
    const call = query.query('a', { signal: controller.signal })
    controller.abort()
    await assert.rejects(call, isAbort)
    assert.ok(signals[0].aborted)
    await assert.rejects(query.query('b', { signal: controller.signal }), isAbort)

    const other = query.query('c')
    query.abort('c', new Error('Left the screen'))
    await assert.rejects(other, /Left the screen/)
  })

  test('clear() rejects a request in flight and a queued mutation', async () => {
    const query = createQuery({ fetcher: never })
    const call = query.query('a')
    query.mutate('b', never)
    const queued = query.mutate('b', () => 'queued')
    await query.clear()
    await Promise.all([assert.rejects(call, isAbort), assert.rejects(queued, isAbort)])
  })
})

describe('signals', options, () => {
  test('a resource loads, and loads again after clear()', async (t) => {
    let count = 0
    const query = createQuery({ fetcher: async () => ++count })
    const { value } = createResource(query, 'a')
    watch(t, value)
    await until(() => value.value === 1)
    await query.clear()
    await until(() => value.value === 2)
  })

  test('a list grows, and an aborted page ends its wait', async (t) => {
    const query = createQuery({ fetcher: async (key) => (key === '3' ? never() : Number(key)) })
    const list = createPages(query, '1', { next: (page) => String(page + 1) })
    watch(t, list.pages)
    await until(() => list.hasMore.value)
    await list.loadMore()
    assert.deepEqual(list.pages.value, [1, 2])
    list.loadMore()
    await until(() => query.cell('3').isRefetching.value)
    query.abort()
    await until(() => !list.isLoadingMore.value)
  })

  test('clear() in the middle of a refetch leaves a list without an error', async (t) => {
    let user = 'first'
    const query = createQuery({ fetcher: async (key) => ({ user, number: Number(key) }) })
    const list = createPages(query, '1', { next: ({ number }) => String(number + 1) })
    watch(t, list.pages)
    await until(() => list.hasMore.value)
    await list.loadMore()

    query.once('1', 'resolved').then(() => ((user = 'second'), query.clear()))
    await list.refetch().catch((error) => assert.equal(error.name, 'AbortError'))
    await until(() => list.pages.value[0]?.user === 'second')
    assert.equal(list.error.value, undefined)
  })

  test('a collection edits its keys, and clear() rejects a queued edit', async () => {
    const query = createQuery()
    const todos = createCollection(query, 'todos', { keys: { prefix: '/todos' } })
    query.hydrate('/todos', [{ id: 1, done: false }])
    await todos.update(1, { done: true })
    assert.deepEqual(query.peek('/todos'), [{ id: 1, done: true }])

    todos.update(1, never)
    const queued = todos.update(1, (todo) => todo)
    await query.clear()
    await assert.rejects(queued, isAbort)
  })
})

describe('React', options, () => {
  class Boundary extends Component {
    state = {}
    static getDerivedStateFromError = (error) => ({ error })
    render() {
      return this.state.error ? `Failed: ${this.state.error.name}` : this.props.children
    }
  }

  /** Renders with React's own scheduler, and returns a function that waits for a text. */
  function show(t, query, Screen) {
    // React logs the renderer's deprecation, and each error that a boundary catches.
    t.mock.method(console, 'error', () => {})
    const screen = h(Boundary, null, h(Suspense, { fallback: 'Loading' }, h(Screen)))
    const root = create(h(QueryProvider, { query }, screen), { unstable_isConcurrent: true })
    t.after(() => root.unmount())
    return (text) => until(() => root.toJSON() === text)
  }

  test('a screen loads, and follows a mutation and clear()', async (t) => {
    const query = createQuery({ fetcher: async () => 'Roadmap' })
    let rename
    const shows = show(t, query, () => {
      rename = useMutation((title) => query.mutate('title', title)).mutate
      return useQuery('title').data
    })
    await shows('Roadmap')
    await rename('Backlog')
    await shows('Backlog')
    await query.clear()
    await shows('Roadmap')
  })

  test('a list grows', async (t) => {
    let list
    const shows = show(t, createQuery({ fetcher: async (key) => Number(key) }), () => {
      list = useInfiniteQuery('1', { next: (page) => String(page + 1) })
      return list.pages.join()
    })
    await shows('1')
    list.loadMore()
    await shows('1,2')
  })

  test('a failed load reaches its boundary', async (t) => {
    const query = createQuery({ fetcher: () => Promise.reject(new RangeError()) })
    await show(t, query, () => useQuery('title').data)('Failed: RangeError')
  })

  test('an aborted load reaches its boundary', async (t) => {
    const query = createQuery({ fetcher: never })
    const shows = show(t, query, () => useQuery('title').data)
    await shows('Loading')
    query.abort()
    await shows('Failed: AbortError')
  })
})

describe('memory', options, () => {
  /** Calls `use` for 1,000 keys, and counts how many of the objects that it returns stay alive. */
  async function survivors(use) {
    const query = createQuery({ maxEntries: 10, fetcher: (key) => ({ key }) })
    const refs = []
    for (let key = 0; key < 1000; key++) refs.push(device.weakRef(await use(query, String(key))))
    // Any transaction may evict.
    await query.query('last')
    await nextTask()
    device.collectGarbage()
    const alive = refs.filter((ref) => ref.deref()).length
    assert.ok(query.keys().length <= 10)
    return alive
  }

  const uses = {
    'cells of keys that never get a value': (query, key) => query.cell(key),
    'cells that were read': async (query, key) => (await query.query(key), query.cell(key)),
    async 'values of resources that were watched'(query, key) {
      const { value } = createResource(query, key)
      const stop = value.subscribe(() => {})
      return query.query(key).finally(stop)
    },
  }
  for (const [name, use] of Object.entries(uses)) {
    test(`${name} are let go`, async () => {
      const alive = await survivors(use)
      assert.ok(alive <= 20, `${alive} of 1,000 are alive`)
    })
  }

  test('a cell that is held works through eviction', async (t) => {
    const query = createQuery({ maxEntries: 1 })
    query.hydrate('a', 1)
    const { value } = query.cell('a')
    assert.equal(value.value, 1)
    query.hydrate('b', 1)
    assert.equal(value.value, undefined)

    const seen = []
    t.after(effect(() => void seen.push(value.value)))
    query.hydrate('a', 2)
    assert.deepEqual(seen, [undefined, 2])
  })
})

test('storage that hangs is reported, and the app goes on', options, async (t) => {
  const errors = []
  const query = createQuery({ fetcher: async () => 'fetched' })
  const onError = (error) => errors.push(error.name)
  const { ready, stop } = persist(query, { storage: { ...storage, keys: never }, onError })
  t.after(stop)
  assert.equal(await query.query('a'), 'fetched')
  await ready
  assert.deepEqual(errors, ['TimeoutError'])
})

// These come last, so that the tests above run without `setEnvironment`.
describe("the manual's recipe", options, () => {
  const start = async () => (await import('./query.js')).query

  test('a return to the app, or to the network, revalidates', async (t) => {
    let count = 0
    const fetching = { fetcher: async () => ++count, expiration: () => 0, focusInterval: 0 }
    const { value } = createResource(await start(), 'count', fetching)
    watch(t, value)
    await until(() => value.value === 1)

    // NetInfo also reports changes that leave the device online, and iOS leaves through "inactive".
    device.setConnected(true)
    device.setAppState('inactive')
    device.setAppState('background')
    await nextTask()
    assert.equal(count, 1)
    device.setAppState('active')
    await until(() => value.value === 2)

    device.setConnected(false)
    await nextTask()
    assert.equal(count, 2)
    device.setConnected(true)
    await until(() => value.value === 3)
  })

  test('a retry waits for the network', async () => {
    const query = await start()
    let attempts = 0
    const fetcher = async () => (++attempts === 1 ? Promise.reject(new Error()) : 'fetched')
    device.setConnected(false)
    const call = query.query('retried', { fetcher, retry: 1, retryDelay: 0 })
    for (let turn = 0; turn < 5; turn++) await nextTask()
    assert.equal(attempts, 1)
    device.setConnected(true)
    assert.equal(await call, 'fetched')
  })

  test('leaving the app stores the cache at once, and clear() removes it', async (t) => {
    const query = await start()
    const draft = { at: new Date(0), labels: new Set(['bug']) }
    await query.mutate('draft', draft)
    device.setAppState('background')
    await nextTask()
    assert.ok(device.records.has('cellquery#cq:draft'))

    const restarted = createQuery()
    const { ready, stop } = persist(restarted, { storage })
    t.after(stop)
    await ready
    assert.deepEqual(restarted.peek('draft'), draft)

    await query.clear()
    assert.deepEqual([...device.records.keys()], [])
  })
})
