// @vitest-environment happy-dom
// What needs no Next.js. `npm run test:next` has the rest.
import { act, Suspense } from 'react'
import { createRoot } from 'react-dom/client'
import { renderToStaticMarkup, renderToString } from 'react-dom/server'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { manualFetcher } from '../support/async.ts'

const inserted = vi.hoisted(() => [])
vi.mock('next/navigation.js', () => ({ useServerInsertedHTML: (render) => inserted.push(render) }))

let QueryProvider, hooks, query
const Probe = () => void (query = hooks.useQueryInstance())

// The browser's instance lasts as long as its module.
beforeEach(async () => {
  vi.resetModules()
  vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', true)
  ;({ QueryProvider } = await import('cellquery/next'))
  hooks = await import('cellquery/react')
})

function mount() {
  const container = document.createElement('div')
  const root = createRoot(container)
  onTestFinished(() => act(async () => root.unmount()))
  return { container, render: (element) => act(async () => root.render(element)) }
}

test('with no boundary below it, a suspended first render keeps its instance', async () => {
  const { fetcher, calls } = manualFetcher()
  const Value = () => hooks.useQuery('k').data
  const { container, render } = mount()
  await render(
    <Suspense>
      <QueryProvider fetcher={fetcher} broadcast={false}>
        <Value />
      </QueryProvider>
    </Suspense>,
  )
  await act(async () => calls[0].resolve('value'))
  expect([container.textContent, calls.length]).toEqual(['value', 1])
})

test('a setting follows its prop, and goes back to the default without it', async () => {
  const { render } = mount()
  const tagged = []
  for (const [key, tags] of [
    ['a', ['first']],
    ['b', ['second']],
    ['c', undefined],
  ]) {
    await render(
      <QueryProvider tags={tags} fetcher={String} broadcast={false}>
        <Probe />
      </QueryProvider>,
    )
    await query.query(key)
  }
  for (const tag of ['first', 'second']) {
    await query.forget({ tags: [tag] })
    tagged.push(query.keys())
  }
  expect(tagged).toEqual([['b', 'c'], ['c']])
})

test("hooks get their defaults from it, but not the instance's settings as options of their own", async () => {
  let context
  const Reader = () => void (context = hooks.useQueryContext())
  await mount().render(
    <QueryProvider keepPrevious retry={2} broadcast={false}>
      <Reader />
    </QueryProvider>,
  )
  expect(context).toEqual({ keepPrevious: true, query: expect.anything() })
})

test('on a server, each page has its own instance and a script with its nonce, less what filter rejects', () => {
  vi.stubGlobal('window', undefined)
  const scripts = ['ada', 'bob'].map((user) => {
    renderToString(
      <QueryProvider nonce={'a"b'} filter={(key) => key !== 'private'}>
        <Probe />
      </QueryProvider>,
    )
    query.hydrate([user, 'private'], '</script>')
    return renderToStaticMarkup(inserted.at(-1)())
  })
  expect(scripts[1]).toMatch(/^<script nonce="a&quot;b">[^<]*"bob"[^<]*<\/script>$/)
  expect(scripts[1]).not.toMatch(/ada|private/)
  expect(inserted.at(-1)()).toBeNull()
})

test('mistakes are named', () => {
  const render = (props) => () => renderToString(<QueryProvider {...props} />)
  expect(render({ query: {} })).toThrow('this provider makes the instance')
  expect(render({ children: <QueryProvider /> })).toThrow('once, in the root layout')
  expect(render({ nonce: 1 })).toThrow('invalid nonce')
  expect(render({ retry: 'twice' })).toThrow('invalid retry')
})

test('fetchers get the context of the latest render, or none, and onError hears of their failures', async () => {
  const { render } = mount()
  const onError = vi.fn()
  const fetcher = (_, { context }) => context ?? Promise.reject(new Error('signed out'))
  const answers = []
  for (const context of ['ada', 'bob', undefined]) {
    await render(
      <QueryProvider context={context} fetcher={fetcher} onError={onError} broadcast={false}>
        <Probe />
      </QueryProvider>,
    )
    answers.push(await query.query('me', { fresh: true }).catch(({ message }) => message))
  }
  expect(answers).toEqual(['ada', 'bob', 'signed out'])
  expect(onError).toHaveBeenCalledOnce()
})
