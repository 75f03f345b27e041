import { queryKey } from 'cellquery'
import { expect, test } from 'vitest'

test.each([
  ['/a', undefined, '/a'],
  ['/a', { skipped: undefined }, '/a'],
  ['/a', { z: 1, b: false, c: undefined, a: '' }, '/a?a=&b=false&z=1'],
  ['/a', { q: 'x&y=z #é' }, '/a?q=x%26y%3Dz+%23%C3%A9'],
  ['/a', { id: [2, 1], at: new Date(0) }, '/a?at=1970-01-01T00%3A00%3A00.000Z&id=2&id=1'],
  ['/a', { owner: null, id: 1n }, '/a?id=1&owner=null'],
  ['/a?x=1#top', { y: '$&' }, '/a?x=1&y=%24%26#top'],
])('%s with %o is %s', (path, params, expected) => {
  expect(queryKey(path, params)).toBe(expected)
})

test('a URLSearchParams is sorted like any other params', () => {
  expect(queryKey('/a', new URLSearchParams('z=1&a=2&a=1'))).toBe('/a?a=2&a=1&z=1')
})

test.each([
  [1],
  ['/a', 'b=1'],
  ['/a', { filter: {} }],
  ['/a', { at: new Date(Number.NaN) }],
  ['/a', new Map([['b', 1]])],
])('%o %o is refused, as different values would share a key', (...args) => {
  expect(() => queryKey(...args)).toThrow(/invalid (key|params): pass /)
})
