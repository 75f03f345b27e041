import { expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { consume, eventLog, forever, setup, useFakeClock } from './support.ts'

useFakeClock()

test('values, guesses and errors go at once', async () => {
  const { query, fail } = setup()
  query.hydrate('value', 1, forever)
  void query.mutate('guess', deferred().promise, { optimistic: () => 1 })
  void query.query('error')
  await fail(new Error('down'))
  const log = eventLog(query)
  void query.clear()
  for (const cell of ['value', 'guess', 'error'].map(query.cell)) {
    expect(cell.hasValue.value || cell.isMutating.value).toBe(false)
    expect(cell.error.value).toBeUndefined()
  }
  expect(log).toEqual(['forgotten:value', 'cleared:'])
})

test('an earlier fetch is aborted and never stored', async () => {
  const { query, calls, answer } = setup()
  const read = query.query('k')
  await query.clear()
  await answer('secret')
  vi.runAllTimers()
  await expect(read).rejects.toMatchObject({ name: 'AbortError' })
  expect([calls[0].signal.aborted, query.keys()]).toEqual([true, []])
})

test('a running mutation is not stored, a queued one rejects, and new ones do not wait', async () => {
  const { query } = setup()
  const gate = deferred()
  const queuedUpdate = vi.fn()
  const running = query.mutate('k', () => gate.promise, { invalidate: 'list' })
  const queued = query.mutate('k', queuedUpdate)
  await query.clear()
  await expect(queued).rejects.toMatchObject({ name: 'AbortError' })
  void query.mutate('k', () => 'next user')
  const log = eventLog(query)
  gate.resolve('secret')
  expect(await running).toBe('secret')
  expect([query.peek('k'), log]).toEqual(['next user', []])
  expect(queuedUpdate).not.toHaveBeenCalled()
})

test('consumers drop their data and load again', async () => {
  const { query, answer } = setup()
  query.hydrate('k', 'first user', forever)
  const { seen } = consume(query, 'k')
  await query.clear()
  await answer('second user')
  expect(seen).toEqual(['first user', undefined, 'second user'])
})

test('an injected cache is emptied, entries that were never read included', async () => {
  const gate = deferred()
  const entry = { item: gate.promise, expiresAt: new Date(8.64e15) }
  const itemsCache = new Map(Object.entries({ unread: entry, read: entry }))
  const { query } = setup({ itemsCache })
  const read = query.snapshot('read')
  await query.clear()
  gate.resolve('secret')
  await read
  expect([itemsCache.size, query.cell('read').hasValue.value]).toEqual([0, false])
})
