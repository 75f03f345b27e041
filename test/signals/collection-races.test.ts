import fc from 'fast-check'
import { beforeEach, expect, test } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { runs } from '../support/long.ts'
import { freezeClock, setup, todo, watch } from './collection-support.ts'

// With the clock still, order must come from the calls themselves.
let advance
beforeEach(() => void (advance = freezeClock()))

test('an answer begun before an update never shows the old field, and brings its others', async () => {
  const { query, todos, load, begin, calls } = setup()
  await load('/todos', [todo(1)])
  const answer = begin('/todos')
  todos.update(1, { done: true })
  const seen = watch(query, '/todos')
  const resolved = query.once('/todos', 'resolved')
  const expected = [todo(1, { done: true, title: 'New' }), todo(2)]
  expect(await answer([todo(1, { title: 'New' }), todo(2)])).toEqual(expected)
  expect(seen).toEqual([expected])
  expect((await resolved).detail).toEqual(expected)
  expect(calls.map(({ signal }) => signal.aborted)).toEqual([false, false])
})

test('an answer begun after an update replaces it, and an older one cannot bring it back', async () => {
  const { todos, load, begin } = setup()
  await load('/todos/1', todo(1))
  const slow = begin('/todos')
  todos.update(1, { title: 'Mine' })
  await load('/todos/1', todo(1, { title: 'Theirs' }))
  expect(await slow([todo(1)])).toEqual([todo(1, { title: 'Theirs' })])
})

test('changes to records that nothing holds yet apply to a first load, however slow', async () => {
  const { todos, begin } = setup()
  const answer = begin('/todos')
  todos.update(1, { done: true })
  todos.remove(2)
  for (let minute = 0; minute < 5; minute++) {
    advance(61_000)
    todos.update(9, {})
  }
  expect(await answer([todo(1), todo(2), todo(3)])).toEqual([todo(1, { done: true }), todo(3)])
})

test('a removed record stays out of older answers, and returns with a newer one', async () => {
  const { todos, load, begin } = setup()
  const slow = begin('/todos/1')
  await load('/todos', [todo(1)])
  todos.remove(1)
  expect(await slow(todo(1))).toBeNull()
  expect(await load('/todos', [todo(1)])).toEqual([todo(1)])
})

test('of two answers, the one that began later wins, and the other fills the gaps', async () => {
  const { query, load, begin } = setup()
  const slow = begin('/todos/1')
  await load('/todos', [todo(1, { title: 'New' })])
  await slow(todo(1, { notes: 'Long' }))
  expect(query.peek('/todos')).toEqual([todo(1, { title: 'New', notes: 'Long' })])
})

test("a list's slow mutation function does not undo changes made meanwhile", async () => {
  const { query, todos, load } = setup()
  await load('/todos', [todo(1), todo(2)])
  const created = deferred()
  const adding = query.mutate('/todos', async (list) => [...list, await created.promise])
  todos.update(1, { done: true })
  todos.remove(2)
  created.resolve(todo(3))
  await adding
  expect(query.peek('/todos')).toEqual([todo(1, { done: true }), todo(3)])

  // A plain write is the latest word, even one of an earlier version.
  query.mutate('/todos', [todo(1), todo(2)])
  expect(query.peek('/todos')).toEqual([todo(1), todo(2)])
})

test.each([
  ['aborted', (query) => query.abort('/todos')],
  ['superseded by a write', (query) => query.mutate('/todos', [])],
  ['replaced by another request', (query) => query.query('/todos', { fresh: true })],
])('an answer that was %s merges nothing', async (_, interrupt) => {
  const { query, todos, load, calls } = setup()
  await load('/todos/1', todo(1))
  query.query('/todos').catch(() => {})
  interrupt(query)
  calls[1].resolve([todo(1, { done: true }), todo(2)])
  await flush()
  expect(todos.ids()).toEqual(['1'])
  expect(query.peek('/todos/1')).toEqual(todo(1))
})

test('in any interleaving, keys agree with the server and the pending guesses', async () => {
  const lists = [[0, 1], [1, 2], [2, 0, 3], [3]]
  const kinds = ['begin', 'begin', 'answer', 'answer', 'update', 'remove', 'pass', 'fail', 'forget']
  const steps = fc.array(fc.tuple(fc.constantFrom(...kinds, 'wait'), fc.nat(11)), {
    maxLength: 60,
    size: 'max',
  })

  async function check(script) {
    const { query, todos, calls } = setup({}, { gcTime: Infinity })
    const server = [0, 1, 2, 3].map((id) => ({ id, a: 0, b: 0 }))
    const read = (records, list) => lists[list].flatMap((id) => records[id] ?? [])
    const requests = []
    const changes = []
    const apply = (records, { id, fields }) => {
      records[id] = fields && records[id] && { ...records[id], ...fields }
    }

    for (const [step, [kind, n]] of script.entries()) {
      const id = n % 4
      if (kind === 'wait') advance(n * 10_000 + 1)
      if (kind === 'forget') query.forget(`/todos?${id}`)
      if (kind === 'begin') {
        query.query(`/todos?${id}`, { fresh: true })
        requests.push([calls.at(-1), structuredClone(read(server, id))])
      }
      if (kind === 'answer' && requests.length > 0) {
        const [[call, answer]] = requests.splice(n % requests.length, 1)
        call.resolve(answer)
      }
      if (kind === 'update' || kind === 'remove') {
        const fields = kind === 'update' ? { [n < 6 ? 'a' : 'b']: step + 1 } : undefined
        const change = { id, fields, ...deferred() }
        changes.push(change)
        todos[kind](id, change.promise, { optimistic: fields ?? true }).catch(() => {})
      }
      if ((kind === 'pass' || kind === 'fail') && changes.length > 0) {
        const [change] = changes.splice(n % changes.length, 1)
        if (kind === 'pass') apply(server, change)
        change[kind === 'pass' ? 'resolve' : 'reject']()
      }
      await flush()

      const guessed = [...server]
      for (const change of changes) apply(guessed, change)
      const cached = query.keys().map((key) => Number(key.at(-1)))
      for (const list of cached) expect(query.peek(`/todos?${list}`)).toEqual(read(guessed, list))
      const held = cached.flatMap((list) => read(server, list).map((record) => `${record.id}`))
      expect(new Set(todos.ids())).toEqual(new Set(held))
    }
  }
  await fc.assert(fc.asyncProperty(steps, check), { numRuns: runs(60, 500) })
})
