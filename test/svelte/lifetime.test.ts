import { expect, test, vi } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { loadInDom, setUp } from '../solid/harness.ts'
import { flush } from '../support/async.ts'

const fixture = await loadInDom(
  `${import.meta.dirname}/fixtures/app.svelte.js`,
  sveltePlugin({ dev: true }),
)

test('a component keeps its key active, read or not, until it is unmounted', async () => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount({ mode: 'unread', options: { refetchInterval: 1000 } })
  app.setKey('b')
  await flush()
  calls[1].resolve('B')
  await flush()
  vi.advanceTimersByTime(1000)
  expect(calls.map(({ key }) => key)).toEqual(['a', 'b', 'b'])
  app.unmount()
  await flush()
  expect(calls[2].signal.aborted).toBe(false)
  calls[2].resolve('B2')
  await flush()
  await query.invalidate('b')
  expect([calls.length, vi.getTimerCount()]).toEqual([3, 0])
})

test('a request that one component starts while rendering reaches another', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('b', 'B', { expiration: () => 1000 })
  const watcher = mount({ key: 'b', mode: 'flags' })
  const starter = mount({ options: { fresh: true } })
  expect(await watcher.text()).toBe('')
  starter.setKey('b')
  expect([await watcher.text(), await starter.text()]).toEqual(['isRefetching', 'loading'])
})

test('outside a component it follows its key after the first reader has gone', async () => {
  const { query, calls } = setUp(fixture)
  const key = fixture.state('a')
  const item = fixture.createQueryResource(() => key.value, { query })
  const [stopFirst, stopSecond] = [1, 2].map(() => fixture.watch(() => item.data))
  calls[0].resolve('A')
  stopFirst()
  key.value = 'b'
  await flush()
  void query.invalidate('a')
  expect(calls.map((call) => call.key)).toEqual(['a', 'b'])
  stopSecond()
})

test('unmounting stops the timer behind isExpired', async () => {
  const { query, mount } = setUp(fixture)
  query.hydrate('a', 'A', { expiration: () => 1000 })
  const app = mount({ mode: 'flags' })
  expect(vi.getTimerCount()).toBe(1)
  app.unmount()
  await flush()
  expect(vi.getTimerCount()).toBe(0)
})

test('outside a component it is active while an effect reads it, again and again', async () => {
  const { query, calls } = setUp(fixture)
  const item = fixture.createQueryResource(() => 'a', { query })
  expect([item.data, calls.length]).toEqual([undefined, 0])
  for (const [index, value] of ['A', 'B'].entries()) {
    const seen = []
    const stop = fixture.watch(() => seen.push(item.data))
    calls[index].resolve(value)
    await flush()
    stop()
    await flush()
    await query.clear()
    expect([seen, calls.length, item.error]).toEqual([[undefined, value], index + 1, undefined])
  }
})
