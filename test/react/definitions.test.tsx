// @vitest-environment happy-dom
import { text } from 'node:stream/consumers'
import { createQuery, defineQuery } from 'cellquery'
import {
  QueryHydration,
  QueryPrefetch,
  QueryPrefetchTags,
  QueryProvider,
  useActivity,
  useInfiniteQuery,
  useInfiniteQueryState,
  useQueries,
  useQueriesState,
  useQuery,
  useQueryActions,
  useQueryBasic,
  useQuerySelector,
  useQueryState,
  useQueryStatus,
} from 'cellquery/react'
import { dehydrate, deserialize, rehydrate, serialize } from 'cellquery/ssr'
import { Suspense } from 'react'
import { hydrateRoot } from 'react-dom/client'
import { renderToString } from 'react-dom/server'
import { prerenderToNodeStream } from 'react-dom/static'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Data, useRenderSpy } from './support/components.tsx'
import { describeBoth, driveWith, forever, never, setup, step } from './support/harness.tsx'

const last = { next: () => null }
const hooks = Object.entries({
  useQuery: (key, options) => useQuery(key, options).data,
  useQueryBasic: (key, options) => useQueryBasic(key, options).data,
  useQueryState: (key, options) => useQueryState(key, options).data,
  useQuerySelector: (key, options) => useQuerySelector(key, String, options),
  useQueries: (key, options) => useQueries([key], options)[0],
  useQueriesState: (key, options) => useQueriesState([key], options)[0].data,
  useInfiniteQuery: (key, options) => useInfiniteQuery(key, { ...last, ...options }).pages[0],
  useInfiniteQueryState: (key, options) =>
    useInfiniteQueryState(key, { ...last, ...options }).pages[0],
})

function define(options) {
  const fetcher = vi.fn(async (id) => `item ${id}`)
  return { fetcher, item: defineQuery('item', { fetcher, ...options }) }
}

function Reader({ hook, id, options }) {
  'use no memo'
  return String(hook(id, options))
}

describeBoth('a defined key', () => {
  describe.each(hooks)('in %s', (_, hook) => {
    test('loads with its arguments, and a new one on each render fetches nothing', async () => {
      const { item, fetcher } = define({ ...never, tags: (value) => [value] })
      const app = setup()
      await app.render(<Reader hook={hook} id={item(1)} />)
      await app.shows('item 1')
      for (const __ of [1, 2]) await app.render(<Reader hook={hook} id={item(1)} />)
      await app.render(<Reader hook={hook} id={item(2)} />)
      await app.shows('item 2')
      await step(() => app.query.invalidate({ tags: ['item 2'] }))
      expect(fetcher.mock.calls.map(([id]) => id)).toEqual([1, 2, 2])
      expect(app.calls).toEqual([])
    })

    test("has the call's options over its own, and its own over the provider's", async () => {
      vi.useFakeTimers({ toFake: ['Date'], now: 0 })
      const lasting = (ms) => ({ expiration: () => ms })
      const [own, none] = [define(lasting(30)).item, define().item]
      const app = setup(lasting(10), { provider: { ...lasting(20), fetcher: () => 'provider' } })
      await app.render([
        <Reader key="1" hook={hook} id={own(1)} options={lasting(40)} />,
        <Reader key="2" hook={hook} id={own(2)} />,
        <Reader key="3" hook={hook} id={none(3)} />,
      ])
      await app.shows('item 1item 2item 3')
      expect([1, 2, 3].map((id) => +app.query.expiration(own(id)))).toEqual([40, 30, 20])
    })
  })

  test('has stable actions and a status', async () => {
    const { item } = define(forever)
    const spy = vi.fn()
    function Tools({ id, onRender }) {
      useRenderSpy(onRender, useQueryActions(id))
      return useQueryStatus(id).isExpired ? 'expired' : 'fresh'
    }
    const app = setup()
    for (const __ of [1, 2]) await app.render(<Tools id={item(1)} onRender={spy} />)
    const actions = new Set(spy.mock.calls.flat())
    expect(actions.size).toBe(1)
    await step(() => [...actions][0].refetch())
    expect(app.query.peek(item(1))).toBe('item 1')
    expect(app.history).toEqual(['expired', 'fresh'])
  })

  test("each page of a list has its own key's definition, or none", async () => {
    const { item } = define(forever)
    const more = defineQuery('more', { fetcher: () => 'more', ...forever })
    const spy = vi.fn()
    function List({ onRender }) {
      const next = (__, pages) => [more(), 'plain'][pages.length - 1]
      const { pages, loadMore } = useInfiniteQuery(item(1), { next })
      useRenderSpy(onRender, loadMore)
      return pages.join()
    }
    const app = setup({}, { provider: { fetcher: () => 'provider' } })
    await app.render(<List onRender={spy} />)
    await app.shows('item 1')
    for (const __ of [1, 2]) await step(() => spy.mock.lastCall[0]())
    await app.shows('item 1,more,provider')
  })

  test('is prefetched once, and gets no link', async () => {
    const { item, fetcher } = define(never)
    const ui = (...more) => (
      <QueryPrefetchTags keys={[item(1), item(1), ...more]}>
        <QueryPrefetch keys={[item(2)]} />
      </QueryPrefetchTags>
    )
    const html = renderToString(<QueryProvider query={createQuery()}>{ui('/plain')}</QueryProvider>)
    expect(html.match(/href="[^"]*"/g)).toEqual(['href="/plain"'])
    const app = setup({}, { strict: false })
    for (const __ of [1, 2]) await app.render(ui())
    expect(fetcher.mock.calls.map(([id]) => id)).toEqual([2, 1])
    expect([app.calls, document.querySelector('link')]).toEqual([[], null])
  })
})

test.each(hooks)('%s refuses a definition that has not been called', (_, hook) => {
  const ui = <Reader hook={hook} id={define().item} options={{ query: createQuery() }} />
  expect(() => renderToString(ui)).toThrow(/cellquery: invalid key/)
})

describe('rows that suspend on mount', () => {
  driveWith('scheduler')

  // Any other update stops React from rendering the later rows ahead, while its fallback is new.
  const Spinner = () => <i aria-busy={useActivity().fetching > 0} />

  test.each([
    ['in one boundary', (rows) => rows],
    ['beside a spinner', (rows) => [<Spinner key="1" />, <Suspense key="2">{rows}</Suspense>]],
    ['in a boundary each', (rows) => rows.map((one, id) => <Suspense key={id}>{one}</Suspense>)],
  ])('share requests %s', async (_, arrange) => {
    // The batch's limit on waiting goes by this clock, and the machine may be slow.
    vi.useFakeTimers({ toFake: ['Date'] })
    const fetchMany = vi.fn(async (ids) => ids.map((id) => `${id};`))
    const row = defineQuery('row', { fetchMany, ...forever })
    const ids = Array.from({ length: 50 }, (__, id) => id)
    const app = setup()
    app.draw(arrange(ids.map((id) => <Data key={id} id={row(id)} />)))
    await vi.waitUntil(() => app.text() === `${ids.join(';')};`, 10_000)
    expect(fetchMany.mock.calls.length).toBeLessThanOrEqual(3)
    expect(fetchMany.mock.calls.flatMap(([some]) => some)).toHaveLength(50)
  })
})

describe('from a server', () => {
  driveWith('act')

  const App = ({ query, state, children }) => (
    <QueryProvider query={query} broadcast={false}>
      <QueryHydration state={state}>
        <Suspense fallback="loading">{children}</Suspense>
      </QueryHydration>
    </QueryProvider>
  )

  /** A mismatch is logged, which fails the test. */
  async function hydrate(html, ui) {
    const container = Object.assign(document.createElement('div'), { innerHTML: html })
    let root
    await step(() => (root = hydrateRoot(container, ui, { onRecoverableError: console.error })))
    onTestFinished(() => step(() => root.unmount()))
    return container
  }

  test.each(hooks)('%s hydrates a defined key, and refetches by it', async (_, hook) => {
    const { item, fetcher } = define(forever)
    const [server, browser] = [createQuery(), createQuery()]
    await server.query(item({ id: 1n }))
    const state = deserialize(serialize(dehydrate(server)))
    const ui = (query) => (
      <App query={query} state={state}>
        <Reader hook={hook} id={item({ id: 1n })} />
      </App>
    )
    const container = await hydrate(renderToString(ui(createQuery())), ui(browser))
    expect(fetcher).toHaveBeenCalledTimes(1)
    fetcher.mockImplementation(({ id }) => `new ${typeof id}`)
    await step(() => browser.invalidate(item.all))
    expect(container.textContent).toBe('new bigint')
  })

  test("rows load in one request, with the request's context, and none in the browser", async () => {
    const fetchMany = vi.fn(async (ids, { context }) => ids.map((id) => context + id))
    const row = defineQuery('row', { fetchMany, ...forever })
    const [server, browser] = [createQuery({ context: 'ann' }), createQuery()]
    // With no provider, as React warns when this renderer and the browser's share a context.
    const ui = (query) => (
      <Suspense>
        {[1, 2, 3].map((id) => (
          <Data key={id} id={row(id)} query={query} />
        ))}
      </Suspense>
    )
    const html = await text((await prerenderToNodeStream(ui(server))).prelude)
    rehydrate(browser, deserialize(serialize(dehydrate(server))))
    const container = await hydrate(html, ui(browser))
    expect(container.textContent).toBe('ann1ann2ann3')
    expect(fetchMany).toHaveBeenCalledTimes(1)
  })

  test.each(hooks)('%s sends its placeholder, and loads in the browser', async (_, hook) => {
    const { item, fetcher } = define({ placeholder: 'soon' })
    const ui = (query) => (
      <App query={query}>
        <Reader hook={hook} id={item(1)} />
      </App>
    )
    const html = renderToString(ui(createQuery()))
    expect([html.includes('soon'), fetcher.mock.calls]).toEqual([true, []])
    expect((await hydrate(html, ui(createQuery()))).textContent).toBe('item 1')
  })

  test('activity is none in the HTML, whatever either side has under way', async () => {
    const Count = () => useActivity().fetching
    function ui(keys) {
      const query = createQuery({ fetcher: () => new Promise(() => {}) })
      for (const key of keys) void query.query(key)
      return (
        <App query={query}>
          <Count />
        </App>
      )
    }
    expect((await hydrate(renderToString(ui('a')), ui('ab'))).textContent).toBe('2')
  })
})

describeBoth('a placeholder', () => {
  function Flags({ id = 'a', ...options }) {
    const { data, isPlaceholder, error } = useQuery(id, options)
    return [data, isPlaceholder && '?', error?.message].filter(Boolean).join('')
  }

  describe.each(hooks)('in %s', (_, hook) => {
    test('shows with no fallback, is never cached, and returns after clear()', async () => {
      const app = setup()
      await app.render(<Reader hook={hook} id="a" options={{ placeholder: ['soon'] }} />)
      expect(app.query.peek('a')).toBe(undefined)
      await app.answer(0, 'one')
      await step(() => app.query.clear())
      await app.answer(1, 'two')
      expect(app.history).toEqual(['soon', 'one', 'soon', 'two'])
      expect(app.calls).toHaveLength(2)
    })
  })

  test('stays beside the error of a failed load, and renders fetch nothing', async () => {
    const app = setup()
    await app.render(<Flags placeholder="soon" />)
    await app.fail(0, 'down')
    await app.render(<Flags placeholder="soon" />)
    await step(() => app.query.mutate('a', 'one'))
    expect(app.history).toEqual(['soon?', 'soon?down', 'one'])
    expect(app.calls).toHaveLength(1)
  })

  test('that a function does not give leaves the hook to suspend', async () => {
    const app = setup()
    app.query.hydrate('list', 'from list')
    const ui = <Flags placeholder={() => app.query.peek('list')} />
    await app.render(ui)
    await step(() => app.query.clear())
    await app.answer(1, 'one')
    await app.shows('one')
    expect(app.history).toEqual(['from list?', 'loading', 'one'])
  })

  test('is not asked for when there is a value', async () => {
    const placeholder = vi.fn()
    const app = setup()
    app.query.hydrate('a', 'one', forever)
    await app.render(<Flags placeholder={placeholder} />)
    expect([app.history, placeholder.mock.calls]).toEqual([['one'], []])
  })

  test.each([
    [{ fresh: true }, forever],
    [{ stale: false }, never],
  ])('stands in for a value that %j rules out', async (options, lifetime) => {
    const app = setup()
    app.query.hydrate('a', 'old', lifetime)
    await app.render(<Flags placeholder="soon" {...options} />)
    await app.answer(0, 'new')
    expect(app.history).toEqual(['soon?', 'new'])
    expect(app.calls).toHaveLength(1)
  })

  test('gives way to keepPrevious', async () => {
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    for (const id of 'ab') await app.render(<Flags id={id} placeholder="soon" keepPrevious />)
    await app.answer(0, 'B')
    expect(app.history).toEqual(['A', 'B'])
  })
})

describeBoth('everyday options', () => {
  test.each([
    ['useQueryState', () => useQueryState('a').failureCount],
    ['useQueriesState', () => useQueriesState(['a'])[0].failureCount],
    ['useInfiniteQueryState', () => useInfiniteQueryState('a', last).failureCount],
    ['useQuery', () => useQuery('a', { placeholder: '' }).failureCount],
  ])('%s counts the failed attempts of its request', async (_, hook) => {
    const app = setup({ retry: 2, retryDelay: 0 })
    await app.render(<Reader hook={hook} />)
    for (const index of [0, 1]) {
      await app.fail(index, 'down')
      await vi.waitFor(() => expect(app.calls).toHaveLength(index + 2), { interval: 1 })
    }
    await app.answer(2, 'one')
    expect(app.history).toEqual(['0', '1', '2', '0'])
  })

  test('an inline refetchInterval function polls, through renders, until it gives 0', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })
    const app = setup(forever)
    app.query.hydrate('a', 'running', forever)
    const ui = () => <Data refetchInterval={(value) => (value === 'done' ? 0 : 100)} />
    for (const __ of [1, 2]) {
      await app.render(ui())
      await step(() => vi.advanceTimersByTime(50))
    }
    await app.answer(0, 'done')
    await step(() => vi.advanceTimersByTime(1000))
    expect([app.text(), app.calls.length]).toEqual(['done', 1])
  })
})
