// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import {
  QueryProvider,
  QueryTransition,
  useInfiniteQuery,
  useQuery,
  useQueryTransitionContext,
} from 'cellquery/react'
import {
  act,
  Component,
  startTransition,
  StrictMode,
  Suspense,
  use,
  useLayoutEffect,
  useState,
  useTransition,
} from 'react'
import { createRoot, hydrateRoot } from 'react-dom/client'
import { renderToReadableStream } from 'react-dom/server.browser'
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { manualQuery, next, page } from '../signals/support.ts'
import { deferred, flush } from '../support/async.ts'

class Boundary extends Component {
  state = { error: undefined }
  static getDerivedStateFromError = (error) => ({ error })
  render() {
    if (!this.state.error) return this.props.children
    return <button onClick={() => this.setState({ error: undefined })}>{this.state.error}</button>
  }
}

const textOf = (pages) => pages.map(({ text }) => text).join(' ')

describe.each([
  ['under act', true],
  ['under the real scheduler', false],
])('in StrictMode, %s', (_, acting) => {
  beforeEach(() => void vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', acting))

  /** Does something, and lets React have its turns. */
  async function step(action) {
    if (acting) return act(() => (action(), flush()))
    action()
    for (let turn = 0; turn < 10; turn++) await flush()
  }

  function setup(configuration = {}) {
    const server = manualQuery({ expiration: () => 60_000, ...configuration })
    const container = document.createElement('div')
    const root = createRoot(container, { onCaughtError() {} })
    onTestFinished(() => step(() => root.unmount()))
    const app = {
      ...server,
      container,
      list: undefined,
      /** The pages of each commit, with `key:` before them, repeats left out. */
      commits: [],
      fallbacks: 0,
      answer: (key, value) => step(() => server.answer(key, value)),
      fail: (key, error) => step(() => server.fail(key, error)),
      shows: (text) => expect.poll(visibleText, { timeout: 5000 }).toBe(text),
      List,
      show: (children) =>
        step(() =>
          root.render(
            <StrictMode>
              <QueryProvider query={server.query} broadcast={false}>
                <Boundary>
                  <Suspense fallback={<Fallback />}>{children}</Suspense>
                </Boundary>
              </QueryProvider>
            </StrictMode>,
          ),
        ),
      /** Mounts a list, and loads the pages a and b. The records start empty. */
      async load(children = <List />) {
        await app.show(children)
        await app.answer('a', page('a1', 'b'))
        await app.shows('a1')
        await step(() => app.list.loadMore())
        await app.answer('b', page('b1', 'c'))
        await app.shows('a1 b1')
        expect(app.asked()).toEqual(['a', 'b'])
        app.fallbacks = app.commits.length = app.calls.length = 0
        return app
      },
    }
    let last
    function visibleText() {
      const visible = [...container.children].filter(({ style }) => style.display !== 'none')
      return visible.map(({ textContent }) => textContent).join('|')
    }
    function Fallback() {
      useLayoutEffect(() => {
        app.fallbacks++
      }, [])
      return <p>loading</p>
    }
    function List({ first = 'a', Row, ...options }) {
      const list = useInfiniteQuery(first, { next: (last) => last.after, ...options })
      useLayoutEffect(() => {
        app.list = list
        const text = `${first}:${textOf(list.pages)}`
        if (text !== last) app.commits.push((last = text))
      })
      return (
        <p>
          {textOf(list.pages)}
          {Row && list.pages.map((one, index) => <Row key={index} page={one} />)}
        </p>
      )
    }
    return app
  }

  it.each([
    [{}, {}],
    [{ fresh: true }, {}],
    [{ stale: false, expiration: () => 0 }, {}],
    [{ expiration: () => 0 }, { gcTime: 0, maxEntries: 0 }],
  ])('suspends for the first page, with one request (%j, %j)', async (options, configuration) => {
    const app = setup(configuration)
    await app.show(<app.List {...options} />)
    await app.shows('loading')
    await app.answer('a', page('a1', 'b'))
    await app.shows('a1')
    await app.show(<app.List {...options} />)
    expect(app.asked()).toEqual(['a'])
    expect(app.list).toMatchObject({ hasMore: true, isLoadingMore: false, isPending: false })
  })

  it('loads more with one request, no fallback and stable actions', async () => {
    const app = await setup().load()
    const { loadMore, refetch } = app.list
    await step(() => [loadMore(), loadMore()])
    expect(app.list).toMatchObject({ isLoadingMore: true, isPending: false })
    await app.answer('c', page('c1'))
    await app.shows('a1 b1 c1')
    expect(app.list).toMatchObject({ isLoadingMore: false, hasMore: false, loadMore, refetch })
    expect([app.asked(), app.fallbacks]).toEqual([['c'], 0])
  })

  it('loads the page before the first, and drops the last beyond maxPages', async () => {
    const app = setup()
    const previous = (first) => (first.text === 'a1' ? 'z' : null)
    await app.load(<app.List previous={previous} maxPages={2} />)
    expect(app.list).toMatchObject({ hasPrevious: true, isLoadingPrevious: false })
    await step(() => app.list.loadPrevious())
    expect(app.list.isLoadingPrevious).toBe(true)
    await app.answer('z', page('z1', 'a'))
    await app.shows('z1 a1')
    expect(app.list).toMatchObject({ hasPrevious: false, isLoadingPrevious: false, hasMore: true })
  })

  it('sends a failed first page to the boundary, and asks once more on reset', async () => {
    const app = setup()
    await app.show(<app.List />)
    await app.fail('a', 'down')
    await app.shows('down')
    expect(app.asked()).toEqual(['a'])
    await expect
      .poll(async () => {
        await step(() => app.container.querySelector('button')?.click())
        return app.asked()
      })
      .toEqual(['a', 'a'])
    await app.answer('a', page('a1'))
    await app.shows('a1')
  })

  it('keeps the list when a later page or a refetch fails', async () => {
    const app = await setup().load()
    await step(() => app.list.loadMore())
    await app.fail('c', 'down')
    expect(app.list).toMatchObject({ error: 'down', hasMore: true, isLoadingMore: false })
    await step(() => app.list.loadMore())
    await app.answer('c', page('c1'))
    expect(app.list.error).toBeUndefined()
    await step(() => app.list.refetch())
    await app.fail('a', 'down again')
    await app.shows('a1 b1 c1')
    expect([app.list.error, app.asked()]).toEqual(['down again', ['c', 'c', 'a']])
  })

  it.each([
    ['refetch', (app) => app.list.refetch()],
    ['invalidate', (app) => app.query.invalidate()],
  ])('walks in order for %s, and commits the pages together', async (_, begin) => {
    const app = await setup().load()
    await step(() => begin(app))
    await app.answer('a', page('a2', 'x'))
    expect(app.list.isPending).toBe(true)
    await app.answer('x', page('x2'))
    await app.shows('a2 x2')
    expect([app.commits, app.asked(), app.list.isPending]).toEqual([['a:a2 x2'], ['a', 'x'], false])
  })

  it('asks for each page once a walk when answers are instant', async () => {
    const fetcher = vi.fn((key) => page(`${key}${fetcher.mock.calls.length}`, `${key}+`))
    const app = setup({ fetcher, expiration: () => 0 })
    await app.show(<app.List />)
    await app.shows('a1')
    await step(() => app.list.loadMore())
    await step(() => app.query.invalidate())
    await app.shows('a3 a+4')
    await app.show(null)
    await app.show(<app.List />)
    await app.shows('a5 a+6')
    expect(fetcher).toHaveBeenCalledTimes(6)
  })

  it('keeps the old pages up while a child suspends on a new one', async () => {
    const app = setup()
    const code = deferred()
    const Row = ({ page }) => (page.text === 'c1' ? use(code.promise) : null)
    await app.load(<app.List Row={Row} />)
    await step(() => app.list.loadMore())
    await app.answer('c', page('c1'))
    await app.shows('a1 b1')
    expect(app.list.isLoadingMore).toBe(true)
    await step(() => code.resolve(null))
    await app.shows('a1 b1 c1')
    expect([app.fallbacks, app.list.isLoadingMore]).toEqual([0, false])
  })

  it('shows an optimistic write to a page, and its rollback', async () => {
    const app = await setup().load()
    const save = deferred()
    const optimistic = (old) => ({ ...old, text: 'b?' })
    await step(() => app.query.mutate('b', save.promise, { optimistic }).catch(() => {}))
    await app.shows('a1 b?')
    expect(app.list.isPending).toBe(true)
    await step(() => save.reject('no'))
    await app.shows('a1 b1')
  })

  it('keeps forgotten pages on screen, and fetches nothing', async () => {
    const app = await setup().load()
    await step(() => app.query.forget())
    await app.show(<app.List />)
    expect([app.commits, app.asked(), app.fallbacks]).toEqual([[], [], 0])
  })

  it('suspends after clear, and starts again from one page', async () => {
    const app = setup()
    await app.load(<app.List keepPrevious />)
    await step(() => app.query.clear())
    await app.shows('loading')
    await app.answer('a', page('new', 'b'))
    await app.shows('new')
    expect([app.commits, app.asked()]).toEqual([['a:new'], ['a']])
    await step(() => app.list.loadMore())
    await app.answer('b', page('more'))
    await app.shows('new more')
  })

  it("never shows one key's pages under another", async () => {
    const app = await setup().load()
    await app.show(<app.List first="x" />)
    await app.shows('loading')
    await app.answer('x', page('x1'))
    await app.shows('x1')
    await app.show(<app.List />)
    expect([app.commits, app.asked()]).toEqual([['x:x1', 'a:a1 b1'], ['x']])
  })

  it('shows the whole last list with keepPrevious', async () => {
    const app = setup()
    await app.load(<app.List keepPrevious />)
    await app.show(<app.List keepPrevious first="x" />)
    await app.show(<app.List keepPrevious first="y" />)
    expect(app.list).toMatchObject({ isPending: true, hasMore: false })
    await step(() => app.list.loadMore())
    await app.answer('y', page('y1', 'z'))
    await app.shows('y1')
    expect(app.commits).toEqual(['x:a1 b1', 'y:a1 b1', 'y:y1'])
    expect([app.asked(), app.fallbacks, app.list.hasMore]).toEqual([['x', 'y'], 0, true])
  })

  it('mounts again with all its pages, and revalidates them in order', async () => {
    const app = await setup({ expiration: () => 0 }).load()
    await app.show(null)
    await app.show(<app.List />)
    await app.shows('a1 b1')
    await app.answer('a', page('a2', 'b'))
    await app.answer('b', page('b2'))
    await app.shows('a2 b2')
    expect([app.commits, app.asked(), app.fallbacks]).toEqual([['a:a2 b2'], ['a', 'b'], 0])
  })

  it('uses the latest inline options, with no fetch for changing them', async () => {
    const app = await setup().load()
    await app.show(<app.List next={() => null} />)
    expect(app.list.hasMore).toBe(false)
    await app.show(<app.List next={() => 'own'} fetcher={(key) => page(key)} />)
    await step(() => app.list.loadMore())
    await app.shows('a1 b1 own')
    expect(app.list.error.message).toMatch(/next gave "own"/)
    expect(app.asked()).toEqual([])
  })

  it('shares requests with useQuery on one of its pages', async () => {
    const app = await setup().load()
    const Second = () => <p>{useQuery('b').data.text}</p>
    await app.show([<app.List key="list" />, <Second key="second" />])
    await step(() => app.query.invalidate())
    await app.answer('b', page('b2'))
    await app.shows('a1 b1|b2')
    await app.answer('a', page('a2', 'b'))
    await app.shows('a2 b2|b2')
    expect(app.asked()).toHaveLength(2)
  })

  it('holds up no unrelated transition while it refetches or loads more', async () => {
    const app = setup()
    let setCount
    function Counter() {
      const [count, set] = useState(0)
      useLayoutEffect(() => void (setCount = set))
      return <p>{count}</p>
    }
    await app.show([<app.List key="list" />, <Counter key="counter" />])
    await app.answer('a', page('a1', 'b'))
    await app.shows('a1|0')
    await step(() => app.list.refetch())
    await step(() => startTransition(() => setCount(1)))
    await app.shows('a1|1')
    await app.answer('a', page('a2', 'b'))
    await step(() => app.list.loadMore())
    await step(() => startTransition(() => setCount(2)))
    await app.shows('a2|2')
    expect(app.list.isLoadingMore).toBe(true)
  })

  it('renders for a flag only once it has been read', async () => {
    const app = await setup().load()
    const before = app.list
    await step(() => app.list.refetch())
    await app.answer('a', page('a1', 'b'))
    await app.answer('b', page('b1', 'c'))
    await step(() => app.list.loadMore())
    await app.fail('c', 'down')
    await step(() => app.list.loadMore())
    expect(app.list).toBe(before)

    expect(before.isLoadingMore).toBe(true)
    await app.fail('c', 'still down')
    expect(app.list).not.toBe(before)
    expect(app.list).toMatchObject({ isLoadingMore: false, error: 'still down' })
  })

  it('keeps a QueryTransition pending for the whole walk', async () => {
    const app = setup()
    let pending
    const Probe = () => void (pending = useQueryTransitionContext().isPending)
    function Shell() {
      const [isPending, startTransition] = useTransition()
      return (
        <QueryTransition isPending={isPending} startTransition={startTransition}>
          <app.List />
          <Probe />
        </QueryTransition>
      )
    }
    await app.load(<Shell />)
    await step(() => app.list.refetch())
    await app.answer('a', page('a2', 'b'))
    expect([pending, app.list.isPending]).toEqual([true, true])
    await app.answer('b', page('b2'))
    await app.shows('a2 b2')
    await expect.poll(() => pending).toBe(false)
  })
})

it('renders on the server, and hydrates even when the browser has more pages', async () => {
  vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', true)
  const fetcher = vi.fn(async (key) => page(key, `${key}+`))
  let list
  function List({ query }) {
    list = useInfiniteQuery('a', { query, next, expiration: () => 60_000 })
    return <p>{`${textOf(list.pages)} ${list.hasMore}`}</p>
  }
  const tree = (query) => (
    <Suspense fallback="loading">
      <List query={query} />
    </Suspense>
  )
  const stream = await renderToReadableStream(tree(createQuery({ fetcher })))
  await stream.allReady
  let html = ''
  for await (const chunk of stream) html += new TextDecoder().decode(chunk)
  expect(html).toContain('<p>a true</p>')
  expect(fetcher).toHaveBeenCalledTimes(1)

  const query = createQuery({ fetcher })
  const earlier = createRoot(document.createElement('div'))
  await act(async () => earlier.render(tree(query)))
  await act(() => list.loadMore())
  await act(async () => earlier.unmount())

  const container = Object.assign(document.createElement('div'), { innerHTML: html })
  const onRecoverableError = vi.fn()
  const root = await act(async () => hydrateRoot(container, tree(query), { onRecoverableError }))
  expect(onRecoverableError).not.toHaveBeenCalled()
  expect(container.textContent).toBe('a a+ true')
  await act(async () => root.unmount())
})
