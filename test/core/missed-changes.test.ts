import { expect, test } from 'vitest'
import { deferred } from '../support/async.ts'
import { consume, forever, setup } from './support.ts'

/** A list on show, and a function mutation that has read it and waits for `finish`. */
function appending() {
  const harness = setup(forever)
  harness.query.hydrate('k', ['a'], forever)
  consume(harness.query, 'k')
  const saved = deferred()
  const append = async (list) => (await saved.promise, [...list, 'mine'])
  const result = harness.query.mutate('k', append, forever)
  return { ...harness, finish: () => (saved.resolve(), result) }
}

test.each([
  ['a write', ({ query }) => query.hydrate('k', ['a', 'theirs'], forever)],
  [
    'an answer',
    ({ query, answer }) => (query.query('k', { fresh: true }), answer(['a', 'theirs'])),
  ],
])('a result that missed %s is followed by a refetch', async (_, land) => {
  const harness = appending()
  await land(harness)
  const before = harness.calls.length
  expect(await harness.finish()).toEqual(['a', 'mine'])
  expect(harness.calls).toHaveLength(before + 1)
  await harness.answer(['a', 'theirs', 'mine'])
  expect(harness.query.peek('k')).toEqual(['a', 'theirs', 'mine'])
})

test('a result that missed nothing is not, even after an equal answer', async () => {
  const { query, calls, answer, finish } = appending()
  void query.query('k', { fresh: true })
  await answer(['a'])
  await finish()
  expect([calls.length, query.cell('k').isExpired.value]).toEqual([1, false])
})
