// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import {
  QueryHydration,
  QueryProvider,
  useInfiniteQuery,
  useQueries,
  useQuery,
  useQuerySelector,
  useQueryState,
  useQueryStatus,
} from 'cellquery/react'
import {
  dehydrate,
  dehydrateStream,
  deserialize,
  rehydrate,
  rehydrateStream,
  serialize,
} from 'cellquery/ssr'
import { act, StrictMode, Suspense } from 'react'
import { createRoot, hydrateRoot } from 'react-dom/client'
import { renderToString } from 'react-dom/server'
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { manualFetcher } from '../support/async.ts'
import { inPage, runScripts, withoutData } from './support.tsx'

const HOUR = 3_600_000
const wait = (ms) => vi.setSystemTime(Date.now() + ms)

beforeEach(() => {
  vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', true)
  vi.useFakeTimers({ toFake: ['Date'] })
})
afterEach(() => void vi.useRealTimers())

const App = ({ query, children }) => (
  <StrictMode>
    <QueryProvider query={query} broadcast={false}>
      <Suspense fallback="wait">{children}</Suspense>
    </QueryProvider>
  </StrictMode>
)

/** Hydrates `html`, or renders afresh without any. A mismatch fails the test. */
async function mount(element, html?) {
  const container = document.createElement('div')
  container.innerHTML = html ?? ''
  const complaints = vi.spyOn(console, 'error')
  const onRecoverableError = vi.fn()
  let root
  await act(async () => {
    if (html) root = hydrateRoot(container, element, { onRecoverableError })
    else (root = createRoot(container)).render(element)
  })
  onTestFinished(async () => {
    await act(async () => root.unmount())
    expect([...onRecoverableError.mock.calls, ...complaints.mock.calls]).toEqual([])
  })
  return { text: () => container.textContent, render: (next) => act(async () => root.render(next)) }
}

const Value = ({ name = 'k' }) => <p>{useQuery(name).data}</p>
const State = () => <p>{useQueryState('k').data ?? 'loading'}</p>

const readers = {
  useQuery: Value,
  useQueryState: State,
  useQuerySelector: () => <p>{useQuerySelector('k', String)}</p>,
  useInfiniteQuery: () => <p>{useInfiniteQuery('k', { next: () => null }).pages.join()}</p>,
  useQueries: () => <p>{useQueries(['k']).join()}</p>,
}

function Status() {
  const { expiresAt, isExpired, isRefetching, isMutating } = useQueryStatus('k')
  return <p>{[+expiresAt, isExpired, isRefetching, isMutating].join()}</p>
}

function serverWith(value) {
  const server = createQuery()
  server.hydrate('k', value, { expiration: () => HOUR })
  return server
}

/** Each way of sending data renders on a server, and returns how the browser takes it in. */
const transports = {
  rehydrate(server, children) {
    const html = renderToString(<App query={server}>{children}</App>)
    const text = serialize(dehydrate(server))
    return { html, tree: children, receive: (query) => rehydrate(query, deserialize(text)) }
  },
  QueryHydration(server, children) {
    const tree = <QueryHydration state={dehydrate(server)}>{children}</QueryHydration>
    return { html: renderToString(<App query={createQuery()}>{tree}</App>), tree, receive() {} }
  },
  async dehydrateStream(server, children) {
    const { transform } = dehydrateStream(server)
    const rendered = Buffer.from(renderToString(<App query={server}>{children}</App>))
    let html = ''
    for await (const bytes of transform(ReadableStream.from([rendered]))) html += Buffer.from(bytes)
    const receive = (query) =>
      inPage(() => {
        runScripts(html, globalThis)
        rehydrateStream(query)
      })
    return { html: withoutData(html), tree: children, receive }
  },
}

describe.each(Object.entries(transports))('with %s', (_, transport) => {
  async function visit(children, { freshFor = 2000, onServer, beforeHydrating } = {}) {
    const server = createQuery()
    server.hydrate('k', 'server', { expiration: () => freshFor })
    await onServer?.(server)
    const { html, tree, receive } = await transport(server, children)
    wait(-HOUR)
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    receive(query)
    await beforeHydrating?.(query)
    return { query, calls, html, ...(await mount(<App query={query}>{tree}</App>, html)) }
  }

  describe.each(Object.entries(readers))('%s', (_, Reader) => {
    test.each([2000, 0])('hydrates with no request when fresh for %i ms', async (freshFor) => {
      const { html, text, calls, query } = await visit(<Reader />, { freshFor })
      expect(html).toContain('<p>server</p>')
      expect([text(), query.peek('k'), calls]).toEqual(['server', 'server', []])
    })

    test('makes no request for a value that expired before hydration', async () => {
      const { text, calls } = await visit(<Reader />, { beforeHydrating: () => wait(60_000) })
      expect([text(), calls]).toEqual(['server', []])
    })

    test('matches the HTML, then shows what was written since', async () => {
      const beforeHydrating = (query) => query.mutate('k', 'local')
      const { text, calls } = await visit(<Reader />, { beforeHydrating })
      expect([text(), calls]).toEqual(['local', []])
    })

    test('after clear, matches the HTML, then drops it and loads', async () => {
      const { text, calls, query } = await visit(<Reader />, {
        beforeHydrating: (query) => query.clear(),
      })
      expect(text()).toMatch(/wait|loading/)
      expect([query.peek('k'), calls.length]).toEqual([undefined, 1])
      await act(async () => calls[0].resolve('next visitor'))
      expect([text(), calls.length]).toEqual(['next visitor', 1])
    })

    test('refetches what the server invalidated', async () => {
      const { text, calls } = await visit(<Reader />, { onServer: (server) => server.invalidate() })
      expect([text(), calls.length]).toEqual(['server', 1])
    })
  })

  test.each([2000, 0])(
    'useQueryStatus matches, then goes by the local clock (%i ms)',
    async (freshFor) => {
      const served = [Date.now() + freshFor, !freshFor, false, false].join()
      const { html, text } = await visit(<Status />, { freshFor })
      expect(html).toContain(served)
      expect(text()).toBe([Date.now() + freshFor, !freshFor, false, false].join())
    },
  )

  test('a page from last week shows its value, and refetches it', async () => {
    const { html, tree, receive } = await transport(serverWith('built'), <Value />)
    wait(7 * 24 * HOUR)
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    receive(query)
    const { text } = await mount(<App query={query}>{tree}</App>, html)
    expect([text(), query.cell('k').isExpired.value, calls.length]).toEqual(['built', true, 1])
  })

  test('a hook that was rendered with no value matches, though the browser has one', async () => {
    const { html, text } = await visit(<State />, {
      onServer: (server) => server.forget(),
      beforeHydrating: (query) => query.hydrate('k', 'local', { expiration: () => HOUR }),
    })
    expect(html).toContain('loading')
    expect(text()).toBe('local')
  })
})

describe('QueryHydration', () => {
  const stateOf = (value) => dehydrate(serverWith(value))
  const route = (query, state, key?) => (
    <App query={query}>
      <QueryHydration key={key} state={state}>
        <Value />
      </QueryHydration>
    </App>
  )

  test('two with different values of one key each match their own HTML', async () => {
    const older = stateOf('older')
    wait(1)
    const tree = [older, stateOf('newer')].map((state, index) => (
      <QueryHydration key={index} state={state}>
        <Value />
      </QueryHydration>
    ))
    const html = renderToString(<App query={createQuery()}>{tree}</App>)
    expect(html).toContain('<p>older</p><p>newer</p>')
    const { text } = await mount(<App query={createQuery()}>{tree}</App>, html)
    expect(text()).toBe('newernewer')
  })

  test('a new state updates mounted hooks, outside it too', async () => {
    const { fetcher } = manualFetcher()
    const query = createQuery({ fetcher })
    const page = (state) => (
      <>
        {route(query, state)}
        <App query={query}>
          <State />
        </App>
      </>
    )
    const { text, render } = await mount(page(stateOf('first')))
    wait(1000)
    await render(page(stateOf('second')))
    expect(text()).toBe('secondsecond')
    expect(fetcher).not.toHaveBeenCalled()
  })

  test('going back to a route does not undo a write', async () => {
    const query = createQuery()
    const state = stateOf('server')
    const { text, render } = await mount(route(query, state))
    wait(1000)
    await act(() => query.mutate('k', 'local', { expiration: () => Infinity }))
    wait(HOUR)
    await render(route(query, structuredClone(state), 'again'))
    expect(text()).toBe('local')
  })

  test('a state from before clear does not come back, and one from after it is taken', async () => {
    const query = createQuery(manualFetcher())
    const state = stateOf('signed in')
    const { render } = await mount(route(query, state))
    wait(1000)
    await act(() => query.clear())
    await render(route(query, structuredClone(state), 'again'))
    expect(query.peek('k')).toBeUndefined()
    wait(1000)
    await render(route(query, stateOf('signed out'), 'next'))
    expect(query.peek('k')).toBe('signed out')
  })

  test("nor does one from before clear that is the instance's first", async () => {
    const query = createQuery(manualFetcher())
    const state = stateOf('signed in')
    wait(1000)
    await query.clear()
    await mount(route(query, state))
    expect(query.peek('k')).toBeUndefined()
  })

  test('a value in an old state has only the time that is really left', async () => {
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const state = stateOf('built')
    wait(HOUR / 2)
    await mount(route(query, state))
    expect([+query.expiration('k'), calls]).toEqual([Date.now() + HOUR / 2, []])
  })

  test('an old state does not replace what was loaded since it was made', async () => {
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const state = stateOf('built')
    wait(2 * HOUR)
    query.hydrate('k', 'local', { expiration: () => HOUR })
    wait(30_000)
    const { text } = await mount(route(query, state))
    expect([text(), calls.length]).toEqual(['local', 1])
  })

  test('an old state makes mounted hooks refetch', async () => {
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const { text, render } = await mount(route(query, stateOf('first')))
    wait(1000)
    const second = stateOf('second')
    wait(2 * HOUR)
    await render(route(query, second))
    expect([text(), calls.length]).toEqual(['second', 1])
  })

  test('a pending request is waited for, by hooks that suspend and by those that do not', async () => {
    const server = manualFetcher()
    const loader = createQuery(server)
    void loader.query('k')
    const { fetcher, calls } = manualFetcher()
    const { text } = await mount(
      <App query={createQuery({ fetcher })}>
        <QueryHydration state={dehydrate(loader, { pending: true })}>
          <State />
          <Suspense fallback="wait">
            <Value />
          </Suspense>
        </QueryHydration>
      </App>,
    )
    expect(text()).toBe('loadingwait')
    await act(async () => server.calls[0].resolve('server'))
    expect([text(), calls]).toEqual(['serverserver', []])
  })

  test('takes a query prop in place of a provider, and does without a state', () => {
    const query = createQuery()
    const Own = () => useQuery('k', { query }).data
    const html = renderToString(
      <QueryHydration query={query} state={stateOf('own')}>
        <QueryHydration query={query} state={undefined}>
          <Own />
        </QueryHydration>
      </QueryHydration>,
    )
    expect(html).toBe('own')
  })

  test('says what to do with text', () => {
    const element = <QueryHydration query={createQuery()} state={serialize(stateOf(1))} />
    expect(() => renderToString(element)).toThrow('deserialize(text)')
  })
})
