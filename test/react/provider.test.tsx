// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import * as hooks from 'cellquery/react'
import { QueryProvider } from 'cellquery/react'
import { Suspense } from 'react'
import { renderToString } from 'react-dom/server'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Data, useRenderSpy } from './support/components.tsx'
import { createScreen, describeBoth, driveWith, forever, setup, step } from './support/harness.tsx'

function Probe({ onRender }) {
  const context = hooks.useQueryContext()
  const transition = hooks.useQueryTransitionContext()
  useRenderSpy(onRender, { context, transition })
  return null
}

function Instance({ onRender, query }) {
  useRenderSpy(onRender, hooks.useQueryInstance({ query }))
  return null
}

function errorOf(useHook) {
  function User() {
    useHook()
    return null
  }
  try {
    return renderToString(<User />)
  } catch (error) {
    return error
  }
}

function stubChannels() {
  const channels = []
  class Channel extends EventTarget {
    postMessage = vi.fn()
    close = vi.fn()
    constructor(name) {
      super()
      this.name = name
      channels.push(this)
    }
  }
  vi.stubGlobal('BroadcastChannel', Channel)
  return () => channels.filter(({ close }) => close.mock.calls.length === 0).map(({ name }) => name)
}

describe('bad input', () => {
  const uses = {
    useQuery: (key, options) => hooks.useQuery(key, options),
    useQueryBasic: (key, options) => hooks.useQueryBasic(key, options),
    useQueryActions: (key, options) => hooks.useQueryActions(key, options),
    useQueryStatus: (key, options) => hooks.useQueryStatus(key, options),
    useQueryState: (key, options) => hooks.useQueryState(key, options),
    useQuerySelector: (key, options) => hooks.useQuerySelector(key, String, options),
    useQueries: (key, options) => hooks.useQueries([key], options),
    useQueryPrefetch: (key, options) => hooks.useQueryPrefetch([key], options),
  }

  test.each(Object.entries(uses))('%s needs an instance, a key and sound options', (_, call) => {
    const query = createQuery()
    expect(errorOf(() => call('a'))).toBe(hooks.ErrNoQueryInstanceFound)
    for (const [key, options] of [
      [1, { query }],
      ['a', { query, expiration: 5000 }],
      ['a', { query, transition: 'no' }],
      ['a', { query: {} }],
    ]) {
      expect(errorOf(() => call(key, options))).toBeInstanceOf(TypeError)
    }
  })

  test('so do the hooks without a key, and the provider', () => {
    expect(hooks.ErrNoQueryInstanceFound).toBeInstanceOf(Error)
    expect(errorOf(() => hooks.useQueryInstance())).toBe(hooks.ErrNoQueryInstanceFound)
    expect(errorOf(() => hooks.useMutation(String))).toBe(hooks.ErrNoQueryInstanceFound)
    expect(() => renderToString(<QueryProvider query={{}} />)).toThrow(/createQuery/)
    expect(() => renderToString(<QueryProvider broadcast={1} />)).toThrow(TypeError)
  })
})

describeBoth('QueryProvider', () => {
  test('the contexts are empty outside it', async () => {
    const spy = vi.fn()
    await createScreen().render(<Probe onRender={spy} />)
    expect(spy.mock.lastCall[0]).toEqual({ context: {}, transition: {} })
  })

  test("a hook's options beat its own", async () => {
    const [context, instance, other] = [vi.fn(), vi.fn(), createQuery()]
    const app = setup({}, { provider: { clearOnForget: true } })
    app.query.hydrate(['a', 'b'], 'x', forever)
    await app.render(
      <>
        <Probe onRender={context} />
        <Instance onRender={instance} query={other} />
        <Data id="a" clearOnForget={undefined} />
        <Data id="b" clearOnForget={false} />
      </>,
    )
    await step(() => app.query.forget())
    expect(context.mock.lastCall[0].context).toEqual({ query: app.query, clearOnForget: true })
    expect(instance.mock.lastCall[0]).toBe(other)
    expect(app.requested()).toEqual(['a'])
  })

  test('a new instance is followed, and keepPrevious does not cross to it', async () => {
    const screen = createScreen()
    const [first, second] = [createQuery(), createQuery({ fetcher: async () => 'second' })]
    first.hydrate('a', 'first', forever)
    const ui = (query) => (
      <QueryProvider query={query} broadcast={false} keepPrevious>
        <Suspense fallback="loading">
          <Data />
        </Suspense>
      </QueryProvider>
    )
    await screen.render(ui(first))
    await screen.render(ui(second))
    await screen.shows('second')
    expect(screen.history).toEqual(['first', 'loading', 'second'])
  })

  test('under a Suspense boundary, its own instance makes one request', async () => {
    const fetcher = vi.fn(async () => 'x')
    const screen = createScreen()
    await screen.render(
      <Suspense fallback="loading">
        <QueryProvider broadcast={false}>
          <QueryProvider broadcast={false}>
            <Data fetcher={fetcher} />
          </QueryProvider>
        </QueryProvider>
      </Suspense>,
    )
    await screen.shows('x')
    expect(fetcher).toHaveBeenCalledTimes(1)
  })

  test('each has its own instance, for as long as it is mounted', async () => {
    const spies = [vi.fn(), vi.fn()]
    const screen = createScreen()
    const ui = (round) =>
      spies.map((spy, index) => (
        <QueryProvider key={`${round}${index}`} broadcast={false}>
          <Instance onRender={spy} />
        </QueryProvider>
      ))
    const seen = new Set()
    for (const round of ['first', 'first', 'second']) {
      await screen.render(ui(round))
      for (const spy of spies) seen.add(spy.mock.lastCall[0])
    }
    expect(seen.size).toBe(4)
  })
})

describe('tab sync', () => {
  driveWith('act')

  test.each([
    [undefined, ['query']],
    ['shop', ['shop']],
    [false, []],
  ])('broadcast=%s opens %j, and closes it', async (broadcast, names) => {
    const open = stubChannels()
    const query = createQuery()
    const screen = createScreen()
    await screen.render(<QueryProvider query={query} broadcast={broadcast} />)
    expect(open()).toEqual(names)
    await screen.render(null)
    expect(open()).toEqual([])
    expect(query.broadcast()).toBeUndefined()
  })

  test('two providers of one instance share a channel', async () => {
    const open = stubChannels()
    const query = createQuery()
    const screen = createScreen()
    await screen.render([1, 2].map((key) => <QueryProvider key={key} query={query} />))
    await screen.render([<QueryProvider key={2} query={query} />])
    expect(open()).toEqual(['query'])
  })

  test("the instance's own channel is heard while mounted, and left open", async () => {
    const open = stubChannels()
    const broadcast = new BroadcastChannel('own')
    const send = (detail) =>
      broadcast.dispatchEvent(new MessageEvent('message', { data: { event: 'mutated:a', detail } }))
    const query = createQuery({ broadcast })
    const screen = createScreen()
    await screen.render(<QueryProvider query={query} />)
    send('heard')
    await screen.render(null)
    send('unheard')
    expect(query.peek('a')).toBe('heard')
    expect(open()).toEqual(['own'])
  })

  test('a write in another tab reaches the screen', async () => {
    const channel = new BroadcastChannel('provider-test')
    onTestFinished(() => channel.close())
    const app = setup({}, { provider: { broadcast: 'provider-test' } })
    app.query.hydrate('a', 'one', forever)
    await app.render(<Data />)
    const otherTab = createQuery({ broadcast: channel })
    await vi.waitUntil(() => Date.now() > +app.query.cell('a').updatedAt.peek(), { interval: 1 })
    await step(() => otherTab.mutate('a', 'two'), app.query.once('a', 'mutated'))
    await app.shows('two')
  })

  test('it works where there is no BroadcastChannel', async () => {
    vi.stubGlobal('BroadcastChannel', undefined)
    const screen = createScreen()
    await screen.render(<QueryProvider>fine</QueryProvider>)
    await screen.shows('fine')
  })
})
