// @vitest-environment happy-dom
import { expect, test, vi } from 'vitest'
import { collectGarbage } from '../support/async.ts'
import { mount, redraw, useFakeClock } from './support.ts'

useFakeClock()

test('the selected key is still the first to be evicted', async () => {
  const { query, select, tree } = mount({}, { maxEntries: 2 })
  query.hydrate(['a', 'b'], 1)
  await redraw()
  select('a')
  vi.advanceTimersByTime(3000)
  query.hydrate('c', 1)
  await redraw()
  expect([query.keys(), tree()]).toEqual([['b', 'c'], []])
})

test('the selected key ages out, and is never fetched', async () => {
  const { query, select, calls } = mount({}, { gcTime: 5000 })
  query.hydrate('a', 1)
  await redraw()
  select('a')
  await query.invalidate('a')
  vi.advanceTimersByTime(6000)
  query.hydrate('b', 1)
  expect([query.keys(), calls]).toEqual([['b'], []])
})

test('an injected cache is listed but never read', async () => {
  const itemsCache = new Map([['theirs', { item: Promise.resolve(1), expiresAt: new Date() }]])
  const { query, cells, select } = mount({}, { itemsCache })
  query.hydrate(['dropped', 'ours'], 1)
  itemsCache.delete('dropped')
  const get = vi.spyOn(itemsCache, 'get')
  await redraw()
  select('theirs')
  expect(cells('Keys').map(([status, key]) => `${key} ${status}`)).toEqual([
    'ours stale',
    'theirs unread',
  ])
  expect(get).not.toHaveBeenCalled()
})

test('a value that was looked at is freed once forgotten', async () => {
  const { query, select } = mount()
  const held = new WeakRef({ big: true })
  query.hydrate('a', held.deref())
  await redraw()
  select('a')
  await query.forget('a')
  await redraw()
  await collectGarbage()
  expect(held.deref()).toBeUndefined()
})

test('no timer runs while closed, and the remover leaves nothing', async () => {
  const { query, button, remove } = mount({ open: false })
  query.hydrate('a', 1)
  await query.clear()
  expect(vi.getTimerCount()).toBe(0)
  button('cellquery').click()
  expect(vi.getTimerCount()).toBe(1)
  remove()
  query.hydrate('a', 2)
  expect([vi.getTimerCount(), document.querySelector('cellquery-devtools')]).toEqual([0, null])
})
