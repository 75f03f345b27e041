import { createQuery } from 'cellquery'
import { mountDevtools } from 'cellquery/devtools'
import { expect, test } from 'vitest'

test('on a server it does nothing, and still gives a remover', () => {
  expect(mountDevtools(createQuery())()).toBeUndefined()
})

test.each([
  [null, /options: pass an object/],
  [{ container: '#root' }, /container: pass an element/],
  [{ container: null }, /container: pass an element/],
  [{ open: 'yes' }, /open: pass true or false/],
  [{ theme: 'blue' }, /theme: pass "auto"/],
  [{ maxEvents: Infinity }, /maxEvents: pass a whole number/],
])('%j is refused with advice', (options, message) => {
  const call = () => mountDevtools(createQuery(), options)
  expect(call).toThrow(TypeError)
  expect(call).toThrow(message)
})
