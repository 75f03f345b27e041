import { EventEmitter, on, once } from 'node:events'
import { createQuery } from 'cellquery'
import { live } from 'cellquery/http'
import { createResource } from 'cellquery/signals'
import { expect, onTestFinished, test, vi } from 'vitest'
import { collectGarbage, deferred, flush, manualFetcher } from '../support/async.ts'
import { watch } from './support.ts'

const append = (list = [], item) => [...list, item]

function setUp(options = { reduce: append }, configuration = {}) {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, ...configuration })
  const emitter = new EventEmitter()
  const source = vi.fn(async function* ({ signal }) {
    for await (const [data] of on(emitter, 'data', { signal })) yield data
  })
  const stop = live(query, 'k', source, options)
  onTestFinished(stop)
  const send = async (...events) => {
    await flush()
    for (const data of events) emitter.emit('data', data)
    await flush()
  }
  return { query, calls, emitter, source, send, stop }
}

test('runs only while the key is watched, and until it is stopped', async () => {
  const { query, emitter, source, send, stop } = setUp()
  await collectGarbage()
  expect(source).not.toHaveBeenCalled()
  watch(query.cell('k').value)()
  const unwatch = watch(query.cell('k').value)
  await send('a')
  unwatch()
  await send('missed')
  expect(emitter.listenerCount('data')).toBe(0)
  watch(query.cell('k').value)
  await send('b')
  stop()
  await send('late')
  expect(query.peek('k')).toEqual(['a', 'b'])
  expect(source).toHaveBeenCalledTimes(2)
})

test('a whole value replaces a request in flight', async () => {
  const { query, calls, send } = setUp({})
  watch(query.cell('k').value)
  const asked = query.query('k')
  await send('pushed')
  expect(await asked).toBe('pushed')
  expect(calls[0].signal.aborted).toBe(true)
})

test('changes wait for the answer, of a first load and of a refetch', async () => {
  const { query, calls, send } = setUp()
  const resource = createResource(query, 'k')
  watch(resource.value)
  await send('a', 'b')
  expect(query.peek('k')).toBe(undefined)
  calls[0].resolve(['first'])
  await flush()
  expect(query.peek('k')).toEqual(['first', 'a', 'b'])
  resource.refetch()
  await send('c')
  calls[1].resolve(['second'])
  await flush()
  expect(query.peek('k')).toEqual(['second', 'c'])
  resource.refetch()
  await send('d')
  calls[2].reject(new Error('down'))
  await flush()
  expect(query.peek('k')).toEqual(['second', 'c', 'd'])
})

test('a change does not pass for the value after a failed first load', async () => {
  const { query, calls, send } = setUp()
  const resource = createResource(query, 'k')
  watch(resource.value)
  await send('a')
  calls[0].reject('down')
  await send('b')
  expect([resource.hasValue.value, resource.error.value]).toEqual([false, 'down'])
})

test('a flood behind a hanging request starts a new request', async () => {
  const { query, calls, send } = setUp()
  watch(createResource(query, 'k').value)
  await send(...Array(10_001).fill('old'), 'new')
  calls[1].resolve(['answer'])
  await flush()
  expect(query.peek('k')).toEqual(['answer', 'new'])
})

test('events go beneath optimistic updates, and keep the expiry unless told otherwise', async () => {
  const { query, send } = setUp()
  query.hydrate('k', [], { expiration: () => 60_000 })
  const expiry = query.expiration('k')
  watch(query.cell('k').value)
  query.mutate('k', deferred().promise, { optimistic: (list) => append(list, 'guess') })
  await send('a')
  expect([query.peek('k'), query.expiration('k')]).toEqual([['a', 'guess'], expiry])

  const other = setUp({ expiration: () => 60_000 })
  watch(other.query.cell('k').value)
  await other.send('a')
  expect(other.query.cell('k').isExpired.value).toBe(false)
})

test('clear drops waiting events and connects anew', async () => {
  const { query, calls, source, send } = setUp()
  watch(createResource(query, 'k').value)
  await send('private')
  await query.clear()
  expect(source.mock.calls[0][0].signal.aborted).toBe(true)
  await send('new')
  calls[1].resolve([])
  await flush()
  expect(query.peek('k')).toEqual(['new'])
})

test('other tabs are not sent what an event did', async () => {
  const broadcast = { postMessage: vi.fn() }
  const { query, send } = setUp(undefined, { broadcast })
  watch(query.cell('k').value)
  await send('a')
  expect(query.peek('k')).toEqual(['a'])
  expect(broadcast.postMessage).not.toHaveBeenCalled()
})

test('a reducer that fails costs one event', async () => {
  const onError = vi.fn()
  const { query, send } = setUp({ reduce: (list, make) => append(list, make()), onError })
  watch(query.cell('k').value)
  await send(
    () => 1,
    'not a function',
    () => 2,
  )
  expect(query.peek('k')).toEqual([1, 2])
  expect(onError).toHaveBeenCalledOnce()
})

test('a source that throws is made again after a pause, and the key catches up', async () => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  const onError = vi.fn()
  const { query, calls, emitter, source } = setUp({ reduce: append, onError })
  query.hydrate('k', [], { expiration: () => Infinity })
  watch(createResource(query, 'k').value)
  await flush()
  emitter.emit('error', 'lost')
  await flush()
  expect([onError.mock.calls, source.mock.calls.length]).toEqual([[['lost']], 1])
  await vi.advanceTimersByTimeAsync(1000)
  expect([source.mock.calls.length, calls.length]).toEqual([2, 1])
})

test.each(['stop', 'clear'])(
  'a bare iterable pauses, loses nothing, and ends on %s',
  async (how) => {
    const query = createQuery()
    const emitter = new EventEmitter()
    const stop = live(query, 'k', on(emitter, 'data'), { reduce: (all = '', [data]) => all + data })
    const unwatch = watch(query.cell('k').value)
    await flush()
    unwatch()
    await flush()
    emitter.emit('data', 'a')
    emitter.emit('data', 'b')
    await flush()
    expect(query.peek('k')).toBe(undefined)
    watch(query.cell('k').value)
    await flush()
    expect(query.peek('k')).toBe('ab')
    await (how === 'stop' ? stop() : query.clear())
    expect(emitter.listenerCount('data')).toBe(0)
  },
)

test('refuses bad arguments', () => {
  const query = createQuery()
  expect(() => live({}, 'k', '/events')).toThrow('invalid query')
  expect(() => live(query, 1, '/events')).toThrow('invalid key')
  expect(() => live(query, 'k', [1])).toThrow('invalid source: pass')
  expect(() => live(query, 'k', '/events', { events: 'a' })).toThrow('invalid events: pass')
})

test('an answer that another tab asked for before an event does not undo it', async () => {
  const [mine, theirs] = [new BroadcastChannel('live'), new BroadcastChannel('live')]
  onTestFinished(() => [mine, theirs].forEach((channel) => channel.close()))
  const { query, send } = setUp({}, { broadcast: mine })
  query.subscribeBroadcast()
  watch(query.cell('k').value)
  const answer = deferred()
  createQuery({ broadcast: theirs }).query('k', { fetcher: () => answer.promise })
  await send('newer')
  answer.resolve('older')
  await once(mine, 'message')
  expect(query.peek('k')).toBe('newer')
})
