// @vitest-environment happy-dom
import { useComputed } from '@preact/signals'
import { createQuery, defineQuery } from 'cellquery'
import { QueryProvider, usePages, useResource } from 'cellquery/preact'
import { dehydrate, deserialize, rehydrate, serialize } from 'cellquery/ssr'
import { h, hydrate } from 'preact'
import { renderToString, renderToStringAsync } from 'preact-render-to-string'
import { expect, test, vi } from 'vitest'
import { setUp } from './harness.ts'

const issue = defineQuery('issue', { fetcher: (id, { context }) => context.load(id) })

function Page() {
  const { value, isLoading } = useResource(issue(1), { refetchInterval: 1000 })
  const { pages } = usePages(issue(2), { next: () => null })
  const text = useComputed(() => `${value.value ?? 'none'}, ${pages.value.length} pages`)
  return h('p', { hidden: isLoading }, text)
}
const app = (query) => h(QueryProvider, { query, broadcast: false }, h(Page))

test.each([renderToString, renderToStringAsync])(
  'a page from the server hydrates with no second request (%#)',
  async (toHtml) => {
    const load = vi.fn((id) => `issue ${id}`)
    const { query, target, step } = setUp({ context: { load } })
    const server = createQuery({ context: { load } })
    await Promise.all([server.query(issue(1)), server.query(issue(2))])
    target.innerHTML = await toHtml(app(server))
    expect(target.innerHTML).toBe('<p>issue 1, 1 pages</p>')
    const paragraph = target.firstChild

    rehydrate(query, deserialize(serialize(dehydrate(server))))
    await step(() => hydrate(app(query), target))
    expect(load).toHaveBeenCalledTimes(2)
    await step(() => query.mutate(issue(1), 'edited'))
    expect(paragraph.textContent).toBe('edited, 1 pages')
    expect(target.firstChild).toBe(paragraph)
  },
)

test('a key that the server lacks renders as loading, and only the browser requests it', async () => {
  const load = vi.fn((id) => `issue ${id}`)
  const { query, target, step } = setUp({ context: { load } })
  const server = createQuery({ context: { load } })
  await step(
    () => (target.innerHTML = renderToString(h(QueryProvider, { query: server }, h(Page)))),
  )
  expect(target.innerHTML).toBe('<p hidden="">none, 0 pages</p>')
  expect([load.mock.calls, vi.getTimerCount(), server.broadcast()]).toEqual([[], 0, undefined])

  await step(() => hydrate(app(query), target))
  expect(target.innerHTML).toBe('<p>issue 1, 1 pages</p>')
})
