// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import { QueryPrefetch, QueryPrefetchTags } from 'cellquery/react'
import { renderToStaticMarkup } from 'react-dom/server'
import { expect, test, vi } from 'vitest'
import { describeBoth, never, setup } from './support/harness.tsx'

describeBoth('prefetching', () => {
  test('queries each key once, silently, and again only for other keys', async () => {
    const app = setup(never)
    await app.render(<QueryPrefetch keys={['a', 'b', 'a']}>child</QueryPrefetch>)
    await app.answer(0, 'A')
    await app.fail(1, 'down')
    await app.render(<QueryPrefetch keys={['a', 'b', 'a']}>child</QueryPrefetch>)
    expect(app.requested()).toEqual(['a', 'b'])
    expect(app.query.peek('a')).toBe('A')
    await app.render(<QueryPrefetch keys={['a,b,a']}>child</QueryPrefetch>)
    expect(app.requested()).toEqual(['a', 'b', 'a,b,a'])
    expect(app.history).toEqual(['child'])
  })

  test("the query prop beats the provider's", async () => {
    const app = setup()
    const query = createQuery({ fetcher: () => 'other' })
    await app.render(<QueryPrefetch keys={['a']} query={query} />)
    expect(query.peek('a')).toBe('other')
    expect(app.calls).toEqual([])
  })
})

test('QueryPrefetchTags renders a link per key, and fetches nothing on a server', () => {
  const fetcher = vi.fn()
  const template = document.createElement('template')
  const keys = ['/a', '/b?q="><i>', '/a']
  template.innerHTML = renderToStaticMarkup(
    <QueryPrefetchTags keys={keys} query={createQuery({ fetcher })} fetchPriority="low" />,
  )
  const attributes = [...template.content.children].map((link) =>
    ['rel', 'as', 'fetchpriority', 'href'].map((name) => link.getAttribute(name)),
  )
  expect(attributes).toEqual(keys.slice(0, 2).map((key) => ['preload', 'fetch', 'low', key]))
  expect(fetcher).not.toHaveBeenCalled()
})
