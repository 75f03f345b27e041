import { createQuery, defineMutation, defineQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { createMutation } from 'cellquery/signals'
import { expect, onTestFinished, test, vi } from 'vitest'
import { forAnHour, useFakeClock, webStorage } from '../persist/support.ts'

useFakeClock()

test.each([
  ['by name', (row) => row(1)],
  ['by family', (row) => row.all],
])('a stored value that was evicted does not come back without an edit %s', async (_, target) => {
  let saved = 'old'
  const row = defineQuery('row', { fetcher: () => saved, ...forAnHour })
  const rename = defineMutation('rename', {
    send: (name) => (saved = name),
    optimistic: (edit, name) => edit(target(row), () => name),
  })
  const storage = webStorage()
  const query = createQuery({ maxEntries: 1, stale: false })
  const { ready, stop } = persist(query, { storage })
  onTestFinished(stop)
  await ready
  for (const id of [1, 2]) {
    await query.query(row(id))
    await vi.advanceTimersByTimeAsync(5000)
  }
  expect([query.keys(), storage.length]).toEqual([[row(2).key], 2])
  await createMutation(query, rename).mutate('new')
  expect(await query.query(row(1))).toBe('new')
})
