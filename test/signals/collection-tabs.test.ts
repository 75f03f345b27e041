import { beforeEach, expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { freezeClock, reported, setup, todo } from './collection-support.ts'
import fixtures from './fixtures/collection-messages-v1.json' with { type: 'json' }

let advance
beforeEach(() => void (advance = freezeClock()))

/** Two tabs whose messages wait for `deliver`, so that they can cross. */
function twoTabs() {
  const queue = []
  const channels = [0, 1].map((index) =>
    Object.assign(new EventTarget(), {
      postMessage: (data) => queue.push({ to: 1 - index, data: structuredClone(data) }),
    }),
  )
  const [a, b] = channels.map((broadcast) => setup({}, { broadcast }))
  a.query.subscribeBroadcast()
  b.query.subscribeBroadcast()
  function deliver() {
    for (const { to, data } of queue.splice(0)) {
      channels[to].dispatchEvent(new MessageEvent('message', { data }))
    }
  }
  const both = (key) => [a.query.peek(key), b.query.peek(key)]
  return { a, b, queue, deliver, both }
}

async function loaded() {
  const tabs = twoTabs()
  await tabs.a.load('/todos', [todo(1), todo(2)])
  await tabs.b.load('/todos/1', todo(1))
  tabs.deliver()
  return tabs
}

const twice = (value) => [value, value]

test('a change travels as one message, keeps expiries, and is not sent on', async () => {
  const { a, b, queue, deliver, both } = await loaded()
  const expiry = b.query.expiration('/todos')
  advance(500)
  a.todos.update(1, { done: true })
  a.todos.remove(2)
  expect(queue).toHaveLength(2)
  deliver()
  expect(queue).toEqual([])
  expect(both('/todos')).toEqual(twice([todo(1, { done: true })]))
  expect(both('/todos/1')).toEqual(twice(todo(1, { done: true })))
  expect(b.query.expiration('/todos')).toEqual(expiry)
})

test('a change made after hearing of another wins, even if the clock was set back', async () => {
  const { a, b, deliver, both } = await loaded()
  advance(1000)
  a.todos.update(1, { title: 'First' })
  advance(-500)
  deliver()
  b.todos.update(1, { title: 'Second' })
  deliver()
  expect(both('/todos/1')).toEqual(twice(todo(1, { title: 'Second' })))
})

test('guesses stay in their tab', async () => {
  const { a, queue } = await loaded()
  a.todos.update(1, deferred().promise, { optimistic: { done: true } })
  expect(queue).toEqual([])
})

test('changes that cross all survive, and both tabs pick one winner for a field', async () => {
  const { a, b, deliver, both } = await loaded()
  a.todos.update(1, { done: true, title: 'From A' })
  b.todos.update(1, { notes: 'Long', title: 'From B' })
  b.todos.remove(2)
  deliver()
  const { title } = a.todos.peek(1)
  expect(title).toMatch(/^From/)
  expect(both('/todos')).toEqual(twice([{ id: 1, done: true, notes: 'Long', title }]))
})

test("an answer that crosses another tab's update undoes it in neither", async () => {
  const { a, b, deliver, both } = await loaded()
  advance(5)
  const answer = a.begin('/todos')
  advance(5)
  b.todos.update(1, { done: true })
  b.todos.remove(2)
  advance(5)
  await answer([todo(1, { title: 'New' }), todo(2)])
  deliver()
  expect(both('/todos')).toEqual(twice([todo(1, { title: 'New', done: true })]))
})

test('an update that arrives late does not undo an answer begun after it', async () => {
  const { a, b, deliver, both } = await loaded()
  advance(5)
  a.todos.update(1, { title: 'Earlier' })
  advance(5)
  await b.load('/todos/1', todo(1, { title: 'Later' }))
  deliver()
  expect(both('/todos')).toEqual(twice([todo(1, { title: 'Later' }), todo(2)]))
})

test('forget and clear free records in the other tab', async () => {
  const { a, b, deliver } = await loaded()
  a.query.forget('/todos')
  deliver()
  expect(b.todos.ids()).toEqual(['1'])
  a.query.clear()
  deliver()
  expect(b.todos.ids()).toEqual([])
})

test('version 1 of the message is written and read, and malformed ones are ignored', async () => {
  const errors = reported()
  vi.setSystemTime(Date.UTC(2030, 0, 1))
  vi.spyOn(Math, 'random').mockReturnValueOnce(0.5)
  const { a, b, queue, deliver } = await loaded()
  advance(5)
  const { update, remove } = fixtures
  a.todos.update(1, { done: true })
  a.todos.remove(1)
  expect(queue.splice(0).map(({ data }) => data)).toEqual([update, remove])
  const receive = (detail, message = update) => {
    queue.push({ to: 1, data: { ...message, detail } })
    deliver()
    return b.todos.peek(1)
  }
  for (const flaw of [
    { version: 2 },
    { id: 1 },
    { fields: undefined },
    { time: NaN },
    { tab: '' },
  ]) {
    expect(receive({ ...update.detail, ...flaw })).toEqual(todo(1))
  }
  expect(receive(null)).toEqual(todo(1))
  expect(receive(update.detail)).toEqual(todo(1, { done: true }))
  expect(receive(remove.detail, remove)).toBeUndefined()
  expect(errors).toEqual([])
})

test('an edit that holds a proxy arrives as a copy', async () => {
  const { a, deliver, both } = await loaded()
  await a.todos.update(1, { labels: new Proxy(['bug'], {}) })
  deliver()
  expect(both('/todos/1')).toEqual(twice(todo(1, { labels: ['bug'] })))
})

test('an edit that cloning would spoil expires its keys in the other tab', async () => {
  const { a, b, deliver } = await loaded()
  const expired = []
  b.query.subscribeAll((key, event) => event === 'invalidated' && expired.push(key))
  await a.todos.update(1, { due: new (class Day {})() })
  deliver()
  expect([expired, b.query.peek('/todos/1')]).toEqual([['/todos', '/todos/1'], todo(1)])
})
