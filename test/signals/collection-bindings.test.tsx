// @vitest-environment happy-dom
import { act, cleanup, render } from '@testing-library/react'
import { createQuery } from 'cellquery'
import { QueryProvider, useInfiniteQuery, useQuery, useQueryInstance } from 'cellquery/react'
import { createCollection, createPages, createResource } from 'cellquery/signals'
import { memo, StrictMode, Suspense } from 'react'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { keys, setup, todo } from './collection-support.ts'

afterEach(cleanup)

const answers = {
  '/todos?page=1': { data: [todo(1), todo(2)], next: '/todos?page=2' },
  '/todos?page=2': { data: [todo(3)], next: null },
  '/todos/1': todo(1),
  '/todos/3': todo(3),
}
const served = () => vi.fn(async (key) => structuredClone(answers[key]))
const next = (page) => page.next
const titles = (pages) => pages.flatMap(({ data }) => data.map(({ title }) => title)).join()

test('suspending React hooks show changes, and only the rows of that record render', async () => {
  const fetcher = served()
  const { query, todos } = setup({}, { fetcher })
  const renders = []
  const Row = memo(({ row }) => (renders.push(`row ${row.id}`), `${row.title};`))
  const List = () =>
    useQuery('/todos?page=1').data.data.map((row) => <Row key={row.id} row={row} />)
  function Detail({ id }) {
    const { data } = useQuery(`/todos/${id}`)
    renders.push(`detail ${id}`)
    return `[${data?.title ?? 'gone'}]`
  }
  const { container } = await act(async () =>
    render(
      <QueryProvider query={query} broadcast={false}>
        <Suspense fallback="Loading">
          <List />
          <Detail id={1} />
          <Detail id={3} />
        </Suspense>
      </QueryProvider>,
    ),
  )
  expect(container.textContent).toBe('Task 1;Task 2;[Task 1][Task 3]')
  renders.length = 0

  const save = deferred()
  await act(async () => {
    todos.update(1, save.promise, { optimistic: { title: 'Guess' } }).catch(() => {})
  })
  expect(container.textContent).toBe('Guess;Task 2;[Guess][Task 3]')
  await act(async () => save.reject(new Error('No')))
  expect(container.textContent).toBe('Task 1;Task 2;[Task 1][Task 3]')
  await act(() => todos.remove(1))
  expect(container.textContent).toBe('Task 2;[gone][Task 3]')
  expect(new Set(renders)).toEqual(new Set(['row 1', 'detail 1']))
  expect(fetcher).toHaveBeenCalledTimes(3)
})

test('a component may make the collection while others show its keys', async () => {
  const logged = vi.spyOn(console, 'error')
  const query = createQuery({ fetcher: served(), expiration: () => Infinity })
  await query.query('/todos/1')
  let todos
  const List = () => titles(useInfiniteQuery('/todos?page=1', { next }).pages)
  function Editor() {
    todos = createCollection(useQueryInstance(), 'todos', { keys })
    return null
  }
  const app = (editing) => (
    <StrictMode>
      <QueryProvider query={query} broadcast={false}>
        <Suspense>
          <List />
          {editing && <Editor />}
        </Suspense>
      </QueryProvider>
    </StrictMode>
  )
  const { container, rerender } = await act(async () => render(app(false)))
  query.hydrate('/todos/1', todo(1, { notes: 'Long' }))
  await act(async () => rerender(app(true)))
  await act(() => todos.update(1, { title: 'New' }))
  expect(container.textContent).toBe('New,Task 2')
  expect(logged).not.toHaveBeenCalled()
})

test('createResource and createPages show changes', async () => {
  const fetcher = served()
  const { query, todos } = setup({}, { fetcher })
  const detail = createResource(query, '/todos/3')
  const list = createPages(query, '/todos?page=1', { next })
  onTestFinished(detail.value.subscribe(() => {}))
  onTestFinished(list.pages.subscribe(() => {}))
  await flush()
  await list.loadMore()
  const [firstPage] = list.pages.value

  todos.update(3, deferred().promise, { optimistic: { title: 'Guess' } })
  expect(detail.value.value.title).toBe('Guess')
  expect(list.pages.value[0]).toBe(firstPage)
  todos.remove(2)
  expect(titles(list.pages.value)).toBe('Task 1,Guess')
  expect(fetcher).toHaveBeenCalledTimes(3)
})

test.each([
  ['confirmed', (todos, id) => todos.update(id, { title: `New ${id}` })],
  [
    'optimistic',
    (todos, id) => todos.update(id, deferred().promise, { optimistic: { title: `New ${id}` } }),
  ],
])('an update, %s, shows while createPages is half way through a refetch', async (_, rename) => {
  const { query, todos, calls } = setup()
  const answer = (call) => (call.resolve(structuredClone(answers[call.key])), flush())
  const list = createPages(query, '/todos?page=1', { next })
  onTestFinished(list.pages.subscribe(() => {}))
  await answer(calls[0])
  list.loadMore()
  await answer(calls[1])

  const refetch = list.refetch()
  await answer(calls[2])
  rename(todos, 1)
  rename(todos, 3)
  expect(titles(list.pages.value)).toBe('New 1,Task 2,New 3')
  await answer(calls[3])
  await refetch
  expect(titles(list.pages.value)).toBe('New 1,Task 2,New 3')
})
