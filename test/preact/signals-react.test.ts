// Bundled, since @preact/signals-react and @preact/signals each claim the prototype of signals.
import { afterAll, expect, test, vi } from 'vitest'
import { loadInDom, setUp } from '../solid/harness.ts'
import { flush } from '../support/async.ts'

const noPlugin = { name: 'none', setup() {} }
const fixture = await loadInDom('test/preact/signals-react.fixture.js', noPlugin)

// React schedules a task on unmounting, which must run while there is still a DOM.
afterAll(() => flush().then(flush))

test("a cell's text updates with no render of the component", async () => {
  const { query, mount } = setUp(fixture)
  const onRender = vi.fn()
  const app = mount({ view: 'Unread', onRender })
  onRender.mockClear()
  for (const count of [1, 2]) {
    await query.mutate('unread', count)
    expect(await app.text()).toBe(String(count))
  }
  expect(onRender).not.toHaveBeenCalled()
})

test("so does a resource's, which follows the props and stops with the component", async () => {
  const { calls, mount } = setUp(fixture)
  const onRender = vi.fn()
  const app = mount({ view: 'Price', symbol: 'A', onRender })
  onRender.mockClear()
  expect(await app.text()).toBe('…')
  calls[0].resolve({ price: 1 })
  expect(await app.text()).toBe('1.00')
  vi.advanceTimersByTime(1000)
  calls[1].resolve({ price: 1.5 })
  expect(await app.text()).toBe('1.50')
  expect(onRender).not.toHaveBeenCalled()

  app.update({ symbol: 'B' })
  calls[2].resolve({ price: 2 })
  expect(await app.text()).toBe('2.00')
  app.unmount()
  vi.advanceTimersByTime(5000)
  expect(calls.map(({ key }) => key)).toEqual(['/quotes/A', '/quotes/A', '/quotes/B'])
})
