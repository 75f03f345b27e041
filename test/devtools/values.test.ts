// @vitest-environment happy-dom
import { expect, test, vi } from 'vitest'
import { mount, redraw, useFakeClock } from './support.ts'

useFakeClock()

async function showing(value) {
  const panel = mount()
  panel.query.hydrate('k', value)
  await redraw()
  panel.select('k')
  return panel
}

test.each([
  [undefined, 'undefined'],
  [null, 'null'],
  [-0, '-0'],
  [7n, '7n'],
  ['a\n"', '"a\\n\\""'],
  [Symbol('s'), 'Symbol(s)'],
  [new Date(0), '1970-01-01T00:00:00.000Z'],
  [new Date(NaN), 'Invalid Date'],
  [/a/g, '/a/g'],
  [new RangeError('far'), 'RangeError: far'],
  [new URL('https://example.com/a'), 'https://example.com/a'],
  [Object.create(null), '{}'],
  [
    { a: [1], b: { c: 1 }, run() {}, constructor: 1, e: 1 },
    '{ a: Array(1), b: {…}, run: ƒ run(), constructor: 1, … }',
  ],
  [new Uint8Array(3), 'Uint8Array(3)'],
  [new ArrayBuffer(2), 'ArrayBuffer(2)'],
])('previews case %#', async (value, text) => {
  expect((await showing(value)).tree()[0]).toBe(`value: ${text}`)
})

test('opens Maps, Sets and cycles, and keeps them open as the value changes', async () => {
  const make = (item) => {
    const value = { byName: new Map([['a', new Set([item])]]) }
    return Object.assign(value, { self: value })
  }
  const { query, tree, unfold } = await showing(make(1))
  unfold('byName')
  unfold('"a"')
  query.hydrate('k', make(2))
  await redraw()
  expect(tree().slice(1)).toEqual(['byName: Map(1)', '"a": Set(1)', '0: 2', 'self: (circular)'])
})

test('shows an object that was changed in place and written again', async () => {
  const value = { a: 1 }
  const { query, tree } = await showing(value)
  query.hydrate('k', Object.assign(value, { a: 2, b: 3 }))
  await redraw()
  expect(tree().slice(1)).toEqual(['a: 2', 'b: 3'])
})

test('runs no getter, and survives a value that cannot be read', async () => {
  const get = vi.fn()
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  const { tree } = await showing(Object.defineProperty({ proxy, fine: 1 }, 'lazy', { get }))
  expect(tree().slice(1)).toEqual(['proxy: (unreadable)', 'fine: 1', 'lazy: (getter)'])
  expect(get).not.toHaveBeenCalled()
})

test('a huge array or string puts little in the page, and the rest can be reached', async () => {
  const { root, tree, unfold } = await showing({
    text: 'x'.repeat(5e6),
    list: Array.from({ length: 1e6 }, (_, index) => index),
  })
  const before = root.textContent.length
  unfold('list')
  expect(root.textContent.length - before).toBeLessThan(1000)
  expect(before).toBeLessThan(1000)
  const press = (key) =>
    root.querySelector('[role=tree]').dispatchEvent(new KeyboardEvent('keydown', { key }))
  press('End')
  expect(tree().slice(-2)).toEqual(['99: 99', ': 999,900 more…'])
  press('Enter')
  press('End')
  expect(tree().slice(-2)).toEqual(['199: 199', ': 999,800 more…'])
})

test('shows the error, and the confirmed value beside an optimistic one', async () => {
  const { query, tree } = await showing(1)
  await query.query('k', { fresh: true, fetcher: () => Promise.reject('down') }).catch(() => {})
  void query.mutate('k', new Promise(() => {}), { optimistic: () => 2 })
  await redraw()
  expect(tree()).toEqual(['error: "down"', 'confirmed: 1', 'value: 2'])
})
