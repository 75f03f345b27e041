import { randomUUID } from 'node:crypto'
import { expect, onTestFinished, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import fixture from './fixtures/tab-messages-v1.json' with { type: 'json' }
import { consume, eventLog, forever, NOW, reportedErrors, setup, useFakeClock } from './support.ts'

useFakeClock()

/** Two tabs and a bare channel, `wire`, that records their messages. All are real channels. */
function openTabs() {
  const name = randomUUID()
  const channels = [0, 1, 2].map(() => new BroadcastChannel(name))
  onTestFinished(() => channels.forEach((channel) => channel.close()))
  const [a, b] = channels.slice(0, 2).map((broadcast) => {
    const tab = setup({ broadcast })
    return { ...tab, stop: tab.query.subscribeBroadcast() }
  })
  const wire = channels[2]
  const sent = []
  wire.addEventListener('message', ({ data }) => data !== 'mark' && sent.push(data))

  // A channel keeps order, so once everyone has a mark from everyone, all before it has arrived.
  const marks = channels.map((channel) => {
    const count = { seen: 0 }
    channel.addEventListener('message', ({ data }) => (count.seen += Number(data === 'mark')))
    return count
  })
  async function delivered() {
    for (const count of marks) count.seen = 0
    for (const channel of channels) channel.postMessage('mark')
    while (marks.some(({ seen }) => seen < 2)) await flush()
  }
  return { a, b, wire, sent, delivered }
}

test('answers and writes reach the other cache with expiry and tags, and go no further', async () => {
  const { a, b, sent, delivered } = openTabs()
  const log = eventLog(b.query)
  const options = { expiration: () => 77, tags: ['t'] }
  void a.query.query('fetched', options)
  await a.answer(new Date(1))
  await a.query.mutate('mutated', new Map([[1, 2]]), options)
  a.query.hydrate('a:\nb', undefined, options)
  await delivered()
  await delivered()
  expect(log).toEqual(['resolved:fetched', 'mutated:mutated', 'hydrated:a:\nb'])
  expect(sent.map(({ event }) => event)).toEqual(log)
  for (const key of a.query.keys()) {
    expect([b.query.peek(key), +b.query.expiration(key)]).toEqual([a.query.peek(key), NOW + 77])
  }
  await b.query.forget({ tags: ['t'] })
  await delivered()
  expect([a.query.keys(), b.query.keys()]).toEqual([[], []])
})

test('requests, failures, aborts and guesses stay in their tab', async () => {
  const { a, sent, delivered } = openTabs()
  void a.query.query('k')
  await a.fail('down')
  void a.query.query('k')
  a.query.abort()
  void a.query.mutate('k', deferred().promise, { optimistic: () => 'guess' })
  await delivered()
  expect(sent).toEqual([])
})

test('a selector travels as the keys that it matched', async () => {
  const { a, b, delivered } = openTabs()
  b.query.configure({ fetcher: () => 'refetched' })
  a.query.hydrate(['/users/1', '/posts/1'], 'old', forever)
  await delivered()
  consume(b.query, '/users/1')
  const log = eventLog(b.query)
  await a.query.invalidate((key) => key.startsWith('/users'))
  await delivered()
  await delivered()
  expect(log).toEqual(['invalidated:/users/1', 'refetching:/users/1', 'resolved:/users/1'])
  expect(a.query.peek('/users/1')).toBe('refetched')
})

test('tabs that write at once converge', async () => {
  const { a, b, delivered } = openTabs()
  void a.query.mutate('k', 'a')
  void b.query.mutate('k', 'b')
  await delivered()
  expect(a.query.peek('k')).toBe(b.query.peek('k'))
})

test("an answer does not replace another tab's later write, even if they cross", async () => {
  const { a, b, delivered } = openTabs()
  void a.query.query('k')
  vi.advanceTimersByTime(1)
  void b.query.mutate('k', 'written')
  await a.answer('older')
  await delivered()
  expect([a.query.peek('k'), b.query.peek('k')]).toEqual(['written', 'written'])
})

test('clear reaches other tabs, and a write that crossed it is dropped', async () => {
  const { a, b, delivered } = openTabs()
  void a.query.clear()
  a.query.hydrate('k', 'next user')
  vi.advanceTimersByTime(1)
  b.query.hydrate(['k', 'private'], 'last user')
  await delivered()
  for (const { query } of [a, b])
    expect([query.keys(), query.peek('k')]).toEqual([['k'], 'next user'])
})

test('clear reaches other tabs after the clock is set back', async () => {
  const { a, b, delivered } = openTabs()
  b.query.hydrate('k', 'last user')
  await delivered()
  vi.setSystemTime(NOW - 60_000)
  await a.query.clear()
  await delivered()
  expect(b.query.keys()).toEqual([])
})

test('a tab opened after a clear keeps its data and is heard', async () => {
  const { a, b, delivered } = openTabs()
  b.stop()
  await a.query.clear()
  await delivered()
  vi.advanceTimersByTime(1)
  b.query.subscribeBroadcast()
  b.query.hydrate('b', 1)
  a.query.hydrate('a', 1)
  await delivered()
  for (const { query } of [a, b]) expect(query.keys().toSorted()).toEqual(['a', 'b'])
})

test('a value that cannot be cloned is skipped, and those after it are not', async () => {
  const { a, b, delivered } = openTabs()
  const value = { method() {} }
  expect(await a.query.mutate('k', value)).toBe(value)
  a.query.hydrate('after', 1)
  await delivered()
  expect(b.query.keys()).toEqual(['after'])
})

test('forgetting a value that cannot be cloned still reaches other tabs', async () => {
  const { a, b, delivered } = openTabs()
  a.query.hydrate('k', 1)
  a.query.hydrate('k', { method() {} })
  await a.query.forget('k')
  await delivered()
  expect(b.query.keys()).toEqual([])
})

test('a closed channel does not fail a write', async () => {
  const { a } = openTabs()
  a.query.broadcast().close()
  expect(await a.query.mutate('k', 1)).toBe(1)
})

test('a message with none of our fields is accepted', async () => {
  const { a, wire, delivered } = openTabs()
  wire.postMessage({ event: 'resolved:a', detail: 1 })
  wire.postMessage({ event: 'mutated:b', detail: 2 })
  await delivered()
  expect([a.query.peek('a'), +a.query.expiration('a')]).toEqual([1, NOW + 2000])
  expect([a.query.peek('b'), +a.query.expiration('b')]).toEqual([2, NOW])
})

test('malformed messages are ignored', async () => {
  const errors = reportedErrors()
  const { a, wire, delivered } = openTabs()
  const log = eventLog(a.query)
  const { mutated } = fixture
  const faults = [
    { version: 2 },
    { time: '1' },
    { time: Infinity },
    { tags: 't' },
    { expiresAt: null },
  ]
  for (const message of [
    null,
    1,
    {},
    { event: 1 },
    { event: 'mutated' },
    { event: 'error:k' },
    { event: 'cleared:' },
    { ...mutated, cellquery: null },
    ...faults.map((fault) => ({ ...mutated, cellquery: { ...mutated.cellquery, ...fault } })),
  ]) {
    wire.postMessage(message)
  }
  await delivered()
  expect([log, errors]).toEqual([[], []])
})

test('emit reaches the listeners of other tabs, and no cache', async () => {
  const { a, b, delivered } = openTabs()
  const log = eventLog(b.query)
  a.query.emit('k', 'mutated', 1)
  await delivered()
  expect([log, b.query.keys()]).toEqual([['mutated:k'], []])
})

test('two subscriptions apply a message once, and none leaves it alone', async () => {
  const { a, b, delivered } = openTabs()
  const log = eventLog(b.query)
  const stop = b.query.subscribeBroadcast()
  await a.query.invalidate('heard')
  await delivered()
  stop()
  b.stop()
  await a.query.invalidate('unheard')
  await delivered()
  expect(log).toEqual(['invalidated:heard'])
})

test('version 1 messages are what we send', async () => {
  vi.spyOn(Math, 'random').mockReturnValue(0.5)
  const { a, sent, delivered } = openTabs()
  await a.query.mutate('/api/items:1', { id: 1 }, { expiration: () => 60_000, tags: ['items'] })
  await a.query.clear()
  await delivered()
  expect(sent).toEqual([fixture.mutated, fixture.cleared])
})

test('version 1 messages are understood', async () => {
  const { a, wire, delivered } = openTabs()
  wire.postMessage(fixture.mutated)
  await delivered()
  expect(a.query.peek('/api/items:1')).toEqual({ id: 1 })
  expect(+a.query.expiration('/api/items:1')).toBe(NOW + 60_000)
  wire.postMessage(fixture.cleared)
  await delivered()
  expect(a.query.keys()).toEqual([])
})

test.each([
  ['an answer', ({ query }) => query.query('k', { ...forever, fetcher: () => 'older' })],
  ['a write', ({ query }) => query.mutate('k', 'older', forever)],
])('%s that crosses a later invalidation is expired everywhere', async (_, change) => {
  const { a, b, delivered } = openTabs()
  await change(b)
  vi.advanceTimersByTime(1)
  await a.query.invalidate('k')
  await delivered()
  for (const { query } of [a, b]) {
    expect([query.peek('k'), query.cell('k').isExpired.value]).toEqual(['older', true])
  }
})

test('a write that crosses a later invalidation does not end its refetch', async () => {
  const { a, b, delivered } = openTabs()
  consume(a.query, 'k')
  b.query.hydrate('k', 'older', forever)
  vi.advanceTimersByTime(1)
  void a.query.invalidate('k')
  await delivered()
  await a.answer('newer')
  await delivered()
  expect([a.query.peek('k'), b.query.peek('k')]).toEqual(['newer', 'newer'])
})

test('what follows an invalidation in the same millisecond is fresh everywhere', async () => {
  const { a, b, delivered } = openTabs()
  await a.query.invalidate(['fetched', 'written'])
  await delivered()
  void a.query.query('fetched', forever)
  await a.answer(1)
  b.query.hydrate('written', 1, forever)
  await delivered()
  expect(b.query.cell('fetched').isExpired.value).toBe(false)
  expect(a.query.cell('written').isExpired.value).toBe(false)
})

class Money {
  cents = 1
  format() {}
}

test.each([
  ['an instance', () => new Money()],
  ['a nested instance', () => ({ list: [new Map([['price', new Money()]])] })],
  ['a subclass of Array', () => new (class extends Array {})()],
  ['inherited methods', () => Object.create({ format() {} })],
  ['a URL', () => [new URL('https://example.com')]],
])('an answer with %s replaces no other tab’s, and starts no refetch', async (_, make) => {
  const { a, b, delivered } = openTabs()
  const fetcher = vi.fn(make)
  consume(a.query, 'k', { fetcher })
  await delivered()
  const own = a.query.peek('k')
  consume(b.query, 'k', { fetcher })
  await b.query.query('k')
  await delivered()
  expect(a.query.peek('k')).toBe(own)
  expect(fetcher).toHaveBeenCalledTimes(2)
})

test('a write of an instance has other tabs fetch their own', async () => {
  const { a, b, delivered } = openTabs()
  b.query.hydrate('k', 'old', forever)
  await delivered()
  consume(b.query, 'k', { fetcher: () => new Money() })
  const written = await a.query.mutate('k', new Money())
  await delivered()
  expect(b.query.peek('k')).toBeInstanceOf(Money)
  expect(a.query.peek('k')).toBe(written)
})

test('what an older release posts does not replace instances', async () => {
  const { a, wire, delivered } = openTabs()
  const own = await a.query.query('/api/items:1', { ...forever, fetcher: () => new Money() })
  wire.postMessage(fixture.mutated)
  await delivered()
  expect(a.query.peek('/api/items:1')).toBe(own)
  expect(a.query.cell('/api/items:1').isExpired.value).toBe(true)
})

test('a write that holds proxies arrives as a copy', async () => {
  const { a, b, delivered } = openTabs()
  const rest = { at: new Date(5), bytes: new Uint8Array(2), ids: new Set([1]), pattern: /x/ }
  const row = JSON.parse('{ "id": 1, "__proto__": { "own": true } }')
  a.query.hydrate('k', { rows: new Proxy([new Proxy(row, {})], {}), ...rest })
  await delivered()
  expect(b.query.peek('k')).toEqual({ rows: [row], ...rest })
  expect(Object.keys(b.query.peek('k').rows[0])).toEqual(['id', '__proto__'])
})
