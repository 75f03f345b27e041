import { expect, test, vi } from 'vitest'
import { setUp } from '../solid/harness.ts'
import { forever, loadApp } from './support.ts'

const fixture = await loadApp()

test('a key that reads other data waits for it under the same fallback', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount({ component: 'Dependent' })
  await expect(app.actions.mutate('early')).rejects.toThrow('the key is null')
  calls[0].resolve({ next: 'b' })
  expect(await app.text()).toBe('loading')
  calls[1].resolve('B')
  expect([await app.text(), app.fallbacks, calls.length]).toEqual(['B', 1, 2])
})

test('a key that reads cleared data waits for it to load again', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', { next: 'b' }, forever)
  query.hydrate('b', 'private', forever)
  const app = mount({ component: 'Dependent' })
  await app.text()
  query.clear()
  expect(await app.text()).toBe('undefined')
  calls.find(({ key }) => key === 'a').resolve({ next: 'c' })
  await app.text()
  calls.at(-1).resolve('C')
  expect(await app.text()).toBe('C')
})

test('a failure of the data that a key reads reaches the boundary, and can be retried', async () => {
  const { mount, calls } = setUp(fixture)
  const app = mount({ component: 'Dependent' })
  calls[0].reject(new Error('down'))
  expect(await app.text()).toBe('failed: down')
  app.reset()
  await app.text()
  calls[1].resolve({ next: 'b' })
  await app.text()
  calls[2].resolve('B')
  expect(await app.text()).toBe('B')
})

test.each([
  ['a write', ({ query }) => query.mutate('a', 'healed')],
  ['another key', ({ app }) => app.setKey('b')],
  ['a refetch', ({ app, calls }) => (app.actions.refetch(), calls[1].resolve('healed'))],
])('%s ends an error with no reset', async (_, heal) => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('b', 'healed', forever)
  const app = mount()
  calls[0].reject(new Error('down'))
  expect(await app.text()).toBe('failed: down')
  heal({ query, app, calls })
  expect(await app.text()).toBe('healed')
})

test('a failure is not retried unasked, however many read it', async () => {
  const { mount, calls } = setUp(fixture)
  const apps = [mount(), mount({ component: 'Labelled' })]
  calls[0].reject(new Error('down'))
  await vi.advanceTimersByTimeAsync(5000)
  for (const app of apps) expect(await app.text()).toBe('failed: down')
  expect(calls).toHaveLength(1)
  apps[0].reset()
  await apps[0].text()
  calls[1].reject(new Error('still down'))
  await vi.advanceTimersByTimeAsync(5000)
  for (const app of apps) expect(await app.text()).toBe('failed: still down')
  expect(calls).toHaveLength(2)
})

test('an aborted first load reaches the boundary', async () => {
  const { mount } = setUp(fixture)
  const app = mount()
  app.actions.abort(new Error('stopped'))
  expect(await app.text()).toBe('failed: stopped')
})

test('with removeOnError, a failed refetch reaches the boundary', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'A', forever)
  const app = mount({ options: { removeOnError: true } })
  await app.text()
  app.actions.refetch()
  calls[0].reject(new Error('gone'))
  expect(await app.text()).toBe('failed: gone')
  app.reset()
  expect(await app.text()).toBe('failed: gone')
  calls[1].resolve('back')
  expect(await app.text()).toBe('back')
})

test('fresh rules out the cached value', async () => {
  const { query, mount, calls } = setUp(fixture)
  query.hydrate('a', 'cached', forever)
  const app = mount({ options: { fresh: true } })
  expect(await app.text()).toBe('loading')
  calls[0].resolve('new')
  expect(await app.text()).toBe('new')
})
