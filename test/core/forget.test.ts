import { expect, test } from 'vitest'
import { eventLog, setup } from './support.ts'

test('values go before it returns, and the event has the old one', async () => {
  const { query } = setup()
  query.hydrate('k', 'old')
  const details = []
  query.subscribe('k', 'forgotten', ({ detail }) => details.push([detail, query.peek('k')]))
  const done = query.forget('k')
  expect(query.keys()).toEqual([])
  await done
  await query.forget('k')
  expect(details).toEqual([
    ['old', undefined],
    [null, undefined],
  ])
})

test('a request in flight goes on and is stored, with its tags', async () => {
  const { query, calls, answer } = setup()
  query.hydrate('k', 'old', { tags: ['t'] })
  void query.query('k')
  await query.forget()
  await answer('new')
  expect([calls[0].signal.aborted, query.peek('k')]).toEqual([false, 'new'])
  const log = eventLog(query)
  await query.forget({ tags: ['t'] })
  expect(log).toEqual(['forgotten:k'])
})
