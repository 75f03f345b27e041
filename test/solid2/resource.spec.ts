import { readFileSync, writeFileSync } from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { solid2Plugin } from '../../scripts/solid2.mjs'
import { load, setUp } from '../solid/harness.ts'
import { deferred, flush } from '../support/async.ts'
import { forever, loadApp } from './support.ts'

const fixture = await loadApp()
const { createQueryResource, solid } = fixture

test.each([
  ['a function', () => 'called'],
  ['an async iterable', (async function* () {})()],
])('a value that is %s is handed over as it is', async (_, value) => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', value, forever)
  const app = mount()
  await app.text()
  expect(app.data()).toBe(value)
})

test('an awaited action has reached the accessor', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const { actions, data } = mount()
  await actions.mutate('written')
  expect(data()).toBe('written')
  const refetch = actions.refetch()
  calls[0].resolve('fetched')
  await refetch
  expect(data()).toBe('fetched')
})

test("a fetcher may read and write Solid's signals, and is not tracked", async () => {
  const { mount } = setUp(fixture)
  const [count, setCount] = solid.createSignal(0)
  const app = mount({ options: { fetcher: async () => setCount(count() + 1) } })
  expect([await app.text(), count()]).toEqual(['1', 1])
})

test('a resource needs no owner, and unsubscribe stops it at its value', async () => {
  const { query, calls } = setUp(fixture)
  const [data, { unsubscribe }] = createQueryResource(() => 'a', { query })
  calls[0].resolve('A')
  await flush()
  unsubscribe()
  query.mutate('a', 'later')
  query.invalidate('a')
  await flush()
  expect([data(), calls.length]).toEqual(['A', 1])
})

test("a provider's props are defaults, and its instance can change", async () => {
  const { mount } = setUp(fixture)
  const defaults = { fetcher: async () => 'default' }
  const own = mount({ defaults, key: 'b', options: { fetcher: async () => 'own' } })
  const app = mount({ defaults })
  expect([await app.text(), await own.text()]).toEqual(['default', 'own'])
  const other = fixture.createQuery()
  other.hydrate('a', 'other', forever)
  app.setInstance(other)
  expect(await app.text()).toBe('other')
})

test('a provider without an instance makes one', async () => {
  const app = setUp(fixture).mount({ query: undefined, defaults: { fetcher: async () => 'A' } })
  expect([await app.text(), app.instance.peek('a')]).toEqual(['A', 'A'])
})

test('an option that is loading is waited for', async () => {
  const { mount, calls } = setUp(fixture)
  const tags = solid.createRoot((dispose) => {
    onTestFinished(dispose)
    return solid.createMemo(async () => ['late'])
  })
  const options = {
    get tags() {
      return tags()
    },
  }
  const app = mount({ options })
  expect(await app.text()).toBe('loading')
  calls[0].resolve('A')
  expect(await app.text()).toBe('A')
})

test('createStale counts down, ends on time and starts again with a new value', async () => {
  const { query, mount } = setUp(fixture)
  const second = { expiration: () => 1000 }
  query.hydrate('a', 'A', second)
  const app = mount({ component: 'Countdown', count: 'createStale' })
  const after = (ms) => vi.advanceTimersByTimeAsync(ms).then(app.text)
  expect([await after(0), await after(400), await after(600)]).toEqual([
    'false 1000',
    'false 600',
    'true 0',
  ])
  query.mutate('a', 'B', second)
  expect(await app.text()).toBe('false 1000')
  app.actions.unsubscribe()
  expect(await after(800)).toBe('false 1000')
})

test('createFocusAvailable counts from the last focus', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'A', { expiration: () => 1 })
  const options = { focusInterval: 1000 }
  const app = mount({ component: 'Countdown', count: 'createFocusAvailable', options })
  expect([await app.text(), app.actions.lastFocus()]).toEqual(['true 0', undefined])
  vi.advanceTimersByTime(1)
  window.dispatchEvent(new Event('focus'))
  expect([await app.text(), app.actions.lastFocus()]).toEqual(['false 1000', new Date()])
})

test('pending calls and activity are followed', async () => {
  const { query } = setUp(fixture)
  const save = deferred()
  const like = fixture.defineMutation('like', { send: () => save.promise })
  const read = solid.createRoot((dispose) => {
    onTestFinished(dispose)
    const pending = fixture.createPendingMutations(like, { query })
    const { fetching, mutating } = fixture.createActivity(undefined, { query })
    return () => flush().then(() => [pending(), fetching(), mutating()])
  })
  const { mutate, data } = fixture.createMutation(like, { query })
  const liking = mutate(7)
  createQueryResource(() => 'a', { query })
  expect(await read()).toEqual([[7], 1, 1])
  save.resolve('liked')
  await liking
  expect([await read(), data()]).toEqual([[[], 1, 0], 'liked'])
})

test('mistakes are refused where they are made', () => {
  const { query } = setUp(fixture)
  expect(() => createQueryResource('a', { query })).toThrow(/key.*a function/)
  expect(() => createQueryResource(() => 'a')).toThrow('Add a <QueryProvider>')
  expect(() => createQueryResource(() => 'a', { query, deferStream: 1 })).toThrow('deferStream')
  expect(() => fixture.createMutation(() => {}, { query })).toThrow('defineMutation')
  const [, { createStale }] = createQueryResource(() => null, { query })
  expect(() => createStale(0)).toThrow('precision')
})

test('under Solid 1, it names the entry point to use', async () => {
  const file = `${import.meta.dirname}/fixtures/exports.js`
  const noPlugin = { name: 'none', setup() {} }
  // The library's own tsconfig.json would point "solid-js" at Solid 2.
  const api = await load(file, noPlugin, { tsconfigRaw: {}, logLevel: 'error' })
  for (const use of Object.values(api)) {
    expect(() => use(() => 'a')).toThrow('With Solid 1, import "cellquery/solid"')
  }
})

test("the manual's example loads, fails and tries again", async () => {
  const [, code] = /```jsx\n(.*?)```/s.exec(readFileSync('docs/solid2.md', 'utf8'))
  const file = '.cache/solid2-manual.jsx'
  writeFileSync(file, `${code}export { render } from '@solidjs/web'`)
  const { App, render } = await load(file, solid2Plugin({ dev: true }))
  const answers = [new Response('', { status: 404 }), Response.json({ title: 'Hello' })]
  vi.stubGlobal('fetch', async () => answers.shift())
  const target = document.body.appendChild(document.createElement('div'))
  onTestFinished(render(App, target))
  await expect.poll(() => target.textContent).toBe('Try again')
  target.querySelector('button').click()
  await expect.poll(() => target.textContent).toBe('Hello')
})
