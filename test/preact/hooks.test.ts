// @vitest-environment happy-dom
import { signal, useComputed } from '@preact/signals'
import { createQuery, defineMutation, defineQuery } from 'cellquery'
import {
  QueryProvider,
  useMutation,
  usePages,
  useQueryInstance,
  useResource,
} from 'cellquery/preact'
import { createResource } from 'cellquery/signals'
import { Component, h, render } from 'preact'
import { Suspense } from 'preact/compat'
import { describe, expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { setUp } from './harness.ts'

function Title({ id, options }) {
  const { value } = useResource(id, options)
  return h(
    'p',
    null,
    useComputed(() => value.value?.title ?? 'none'),
  )
}

describe('a change renders no component', () => {
  test('for an answer, a write or a refetch, in text and in attributes', async () => {
    const { query, show, target, counts, answer, step } = setUp()
    function Page() {
      const { value, isRefetching, refetch } = useResource('a')
      const text = useComputed(() => value.value ?? 'loading')
      return h('button', { disabled: isRefetching, onClick: () => refetch() }, text)
    }
    await show(h(Page))
    const { renders } = counts
    const button = target.firstChild
    const state = () => [button.textContent, button.disabled]
    expect(state()).toEqual(['loading', true])
    await answer(0, 'one')
    expect(state()).toEqual(['one', false])
    await step(() => query.mutate('a', 'two'))
    await step(() => button.click())
    expect(state()).toEqual(['two', true])
    await answer(1, 'three')
    expect(state()).toEqual(['three', false])
    expect(counts.renders).toBe(renders)
  })

  test.each([
    ['a hook', () => useResource('a').value],
    ['a cell', (query) => query.cell('a').value],
    ['createResource', (query) => createResource(query, 'a').value],
  ])('for a signal of %s put straight into JSX', async (_, signalOf) => {
    const { query, show, target, counts, step } = setUp()
    await query.mutate('a', 1, { expiration: () => Infinity })
    await show(h(() => h('p', null, signalOf(query))))
    const { renders } = counts
    expect(target.textContent).toBe('1')
    await step(() => query.mutate('a', 2))
    expect([target.textContent, counts.renders]).toEqual(['2', renders])
  })

  test.each([
    ['signal', (id) => id],
    ['function', (id) => () => id.value],
  ])('for a new key from a %s', async (_, keyFrom) => {
    const { show, target, counts, answer, step, requested } = setUp()
    const id = signal(false)
    await show(h(Title, { id: keyFrom(id) }))
    const { renders } = counts
    await step(() => (id.value = 'a'))
    await answer(0, { title: 'A' })
    await step(() => (id.value = 'b'))
    expect(target.textContent).toBe('none')
    await answer(1, { title: 'B' })
    expect([target.textContent, counts.renders]).toEqual(['B', renders])
    expect(requested()).toEqual(['a', 'b'])
  })

  test('for isExpired, which is a signal of its own kind', async () => {
    const { query, show, target } = setUp()
    await show(h(() => h('p', null, 'a', query.cell('a').isExpired, useResource('a').isExpired)))
    expect(target.textContent).toBe('a')
  })

  test('for more pages, or the progress of a mutation', async () => {
    const { show, target, counts, answer, step } = setUp()
    const sent = deferred()
    let list, save
    function Page() {
      list = usePages('1', { next: (page) => page.next })
      save = useMutation(() => sent.promise)
      const items = useComputed(() => list.pages.value.map(({ item }) => item).join())
      const status = useComputed(() =>
        save.isMutating.value ? 'saving' : (save.data.value ?? '-'),
      )
      return h('p', null, items, ' ', status)
    }
    await show(h(Page))
    await answer(0, { item: 'a', next: '2' })
    const { renders } = counts
    await step(() => (list.loadMore(), save.mutate()))
    await answer(1, { item: 'b', next: null })
    expect([target.textContent, list.hasMore.value]).toEqual(['a,b saving', false])
    await step(() => sent.resolve('saved'))
    expect([target.textContent, counts.renders]).toEqual(['a,b saved', renders])
  })
})

describe('across renders', () => {
  test('useComputed follows a key from props, and another instance', async () => {
    const { show, target, answer, advance, requested } = setUp()
    const options = { refetchInterval: 1000 }
    await show(h(Title, { id: 'a', options }))
    await answer(0, { title: 'A' })
    await show(h(Title, { id: 'b', options }))
    await answer(1, { title: 'B' })
    expect(target.textContent).toBe('B')

    const other = createQuery({ fetcher: (key) => ({ title: `other ${key}` }) })
    await show(h(Title, { id: 'c', options }), { query: other })
    await advance(1000)
    expect(target.textContent).toBe('other c')
    expect(requested()).toEqual(['a', 'b'])
  })

  test('a defined key and options that are new on each render fetch nothing', async () => {
    const { show, target } = setUp()
    const fetcher = vi.fn((id) => ({ title: `issue ${id}` }))
    const issue = defineQuery('issue', { fetcher, expiration: () => 0 })
    for (let round = 0; round < 3; round++) {
      await show(h(Title, { id: issue(7), options: { tags: ['x'], placeholder: {} } }))
    }
    expect(target.textContent).toBe('issue 7')
    expect(fetcher).toHaveBeenCalledTimes(1)
  })

  test('the latest fetcher, interval and tags count', async () => {
    const { query, show, target, advance, step } = setUp()
    let count = 0
    const showWith = (name, options) =>
      show(
        h(Title, { id: 'a', options: { fetcher: () => ({ title: name + ++count }), ...options } }),
      )
    await showWith('old')
    await showWith('new', { refetchInterval: 1000 })
    expect(target.textContent).toBe('old1')
    await advance(1000)
    expect(target.textContent).toBe('new2')
    await showWith('last', { tags: ['t'] })
    await advance(5000)
    expect(target.textContent).toBe('new2')
    await step(() => query.invalidate({ tags: ['t'] }))
    expect(target.textContent).toBe('last3')
  })

  test('a mutation keeps its identity, and runs the latest definition', async () => {
    const { show } = setUp()
    const seen = new Set()
    function Page({ prefix }) {
      seen.add(useMutation(defineMutation('save', { send: (text) => prefix + text })))
      return null
    }
    await show(h(Page, { prefix: 'old ' }))
    await show(h(Page, { prefix: 'new ' }))
    expect(seen.size).toBe(1)
    expect(await [...seen][0].mutate('text')).toBe('new text')
  })

  test('isExpired asks the clock though nothing watches it', async () => {
    const { show, answer } = setUp({ expiration: () => 1000 })
    let resource
    await show(h(() => void (resource = useResource('a'))))
    await answer(0, 1)
    expect(resource.isExpired.value).toBe(false)
    vi.setSystemTime(Date.now() + 1000)
    expect(resource.isExpired.value).toBe(true)
  })
})

describe('lifetime', () => {
  test('a mounted hook that nobody reads loads, and a watcher does not outlive it', async () => {
    const { show, answer, advance, calls } = setUp()
    let resource
    await show(h(() => void (resource = useResource('a', { refetchInterval: 1000 }))))
    await answer(0, 1)
    const stop = resource.value.subscribe(() => {})
    await show(null)
    await advance(5000)
    stop()
    expect(calls).toHaveLength(1)
  })

  test('a component that throws the error tries again when its boundary is reset', async () => {
    const { show, target, calls, step, answer } = setUp()
    let boundary
    class Boundary extends Component {
      static getDerivedStateFromError = (error) => ({ error })
      render() {
        return this.state.error?.message ?? this.props.children
      }
    }
    function Page() {
      const { value, error } = useResource('a')
      if (error.value) throw error.value
      return value.value ?? 'loading'
    }
    await show(h(Boundary, { ref: (it) => (boundary = it) }, h(Page)))
    await step(() => calls[0].reject(new Error('down')))
    expect(target.textContent).toBe('down')
    await step(() => boundary.setState({ error: undefined }))
    expect(target.textContent).toBe('loading')
    await answer(1, 'up')
    expect(target.textContent).toBe('up')
  })

  test('a hook goes on working after a sibling has suspended', async () => {
    const { query, show, target, answer, step } = setUp()
    const code = deferred()
    const isLoading = signal(false)
    function Lazy() {
      if (isLoading.value) throw code.promise
      return null
    }
    await show(h(Suspense, { fallback: 'wait' }, h(Title, { id: 'a' }), h(Lazy)))
    await answer(0, { title: 'A' })
    await step(() => (isLoading.value = true))
    expect(target.textContent).toBe('wait')
    await step(() => ((isLoading.value = false), code.resolve()))
    await step(() => query.mutate('a', { title: 'B' }))
    expect(target.textContent).toBe('B')
  })
})

describe('QueryProvider', () => {
  test("a call's option beats the definition's, which beats the provider's", async () => {
    const { show, target } = setUp()
    const placeholder = (title) => ({ placeholder: { title } })
    const issue = defineQuery('issue', { fetcher: () => deferred().promise, ...placeholder('2') })
    const rows = [{ id: 'a' }, { id: issue(1) }, { id: issue(2), options: placeholder('3') }]
    await show(h('div', null, ...rows.map((props) => h(Title, props))), placeholder('1'))
    expect(target.textContent).toBe('123')
  })

  test('makes one instance of its own, and a render of it renders no hook', async () => {
    const { show } = setUp()
    const seen = []
    const child = h(() => void seen.push(useQueryInstance()))
    await show(child, { query: undefined, retry: 1 })
    await show(child, { query: undefined, retry: 1 })
    expect(seen).toHaveLength(1)
    await show(child, { query: undefined, retry: 2 })
    expect(seen[1]).toBe(seen[0])
  })

  test('syncs tabs while it is mounted', async () => {
    const { query, show, target, answer } = setUp()
    await show(h(Title, { id: 'a' }), { broadcast: 'preact-tabs' })
    await answer(0, { title: 'mine' })
    const broadcast = new BroadcastChannel('preact-tabs')
    vi.advanceTimersByTime(10)
    await createQuery({ broadcast }).mutate('a', { title: 'theirs' })
    await vi.waitFor(() => expect(target.textContent).toBe('theirs'))
    broadcast.close()
    await show(null)
    expect(query.broadcast()).toBeUndefined()
  })

  test.each([
    [() => useResource(7), /invalid key/],
    [() => useResource('a', { retry: 'often' }), /invalid retry/],
    [() => usePages('a', {}), /invalid next/],
    [() => useMutation({}), /invalid mutation/],
    [() => h(QueryProvider, { query: {} }), /invalid query/],
    [() => h(QueryProvider, { broadcast: 1 }), /invalid channel/],
  ])('refuses bad input: %s', (Page, message) => {
    const page = h(QueryProvider, { broadcast: false }, h(Page))
    expect(() => render(page, document.createElement('div'))).toThrow(message)
  })

  test('is asked for by a hook that has no instance', () => {
    const mount = () => render(h(Title, { id: 'a' }), document.createElement('div'))
    expect(mount).toThrow('Add a <QueryProvider>, or pass { query }')
  })
})
