import { getEventListeners } from 'node:events'
import { expect, test } from 'vitest'
import { flush } from '../support/async.ts'
import { isSettled, setup } from './support.ts'

const listeners = (query, name) => getEventListeners(query.events(), name).length

test('once gives the next event and cleans up', async () => {
  const { query } = setup()
  const { signal } = new AbortController()
  const event = query.once('k', 'hydrated', signal)
  query.hydrate('k', 1)
  query.hydrate('k', 2)
  expect((await event).detail).toBe(1)
  await flush()
  expect([listeners(query, 'hydrated:k'), getEventListeners(signal, 'abort')]).toEqual([0, []])
})

test("once and next reject with their signal's reason, before or after the call", async () => {
  const { query } = setup()
  const controller = new AbortController()
  const wait = () => [
    query.once('k', 'refetching', controller.signal),
    query.next('k', controller.signal),
  ]
  const before = wait()
  controller.abort('why')
  const results = await Promise.allSettled([...before, ...wait()])
  expect(results.map(({ reason }) => reason)).toEqual(['why', 'why', 'why', 'why'])
  expect(listeners(query, 'refetching:k')).toBe(0)
})

test('next gives the current or next fetch, in the shape of its keys', async () => {
  const { query, calls, answer } = setup()
  query.hydrate('b', 'cached')
  void query.query('a')
  const results = Promise.all(['a', ['b', 'a'], { x: 'a', y: 'b' }].map((keys) => query.next(keys)))
  await answer(1)
  expect([await isSettled(results), calls.length]).toEqual([false, 1])
  void query.query('b')
  await answer(2)
  expect(await results).toEqual([1, [2, 1], { x: 1, y: 2 }])
})

test('a failed fetch rejects next and ends a stream', async () => {
  const { query, fail } = setup()
  const stream = query.stream('k')
  const waiting = Promise.allSettled([query.next(['k', 'never']), stream.next()])
  void query.query('k')
  await fail('down')
  expect((await waiting).map(({ reason }) => reason)).toEqual(['down', 'down'])
  expect((await stream.next()).done).toBe(true)
  expect(listeners(query, 'refetching:never')).toBe(0)
})

test('a stream yields one fetch after another until break', async () => {
  const { query, answer } = setup()
  const seen = []
  const loop = (async () => {
    for await (const values of query.stream(['k'])) if (seen.push(values) === 2) break
  })()
  for (const value of [1, 2, 3]) {
    void query.query('k', { fresh: true })
    await answer(value)
  }
  await loop
  expect([seen, listeners(query, 'refetching:k')]).toEqual([[[1], [2]], 0])
})

test('a sequence drops nothing while its consumer is busy', async () => {
  const { query } = setup()
  const seen = []
  const loop = (async () => {
    for await (const { detail } of query.sequence('k', 'hydrated')) {
      if (detail === 2) query.hydrate('k', 4)
      await flush()
      if (seen.push(detail) === 4) break
    }
  })()
  for (const value of [1, 2, 3]) query.hydrate('k', value)
  await loop
  expect([seen, listeners(query, 'hydrated:k')]).toEqual([[1, 2, 3, 4], 0])
})

test.each(['stream', 'sequence'])('return() ends a %s that is waiting', async (method) => {
  const { query } = setup()
  const generator = query[method]('k', 'refetching')
  const waiting = generator.next()
  expect(listeners(query, 'refetching:k')).toBe(1)
  await generator.return()
  expect([(await waiting).done, listeners(query, 'refetching:k')]).toEqual([true, 0])
})
