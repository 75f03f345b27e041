import { effect } from '@preact/signals-core'
import { defineMutation, defineQuery } from 'cellquery'
import { createMutation, createPages, pendingMutations } from 'cellquery/signals'
import { expect, onTestFinished, test, vi } from 'vitest'
import {
  consume,
  forever,
  reportedErrors,
  setup as setupQuery,
  throwing,
  useFakeClock,
  watch,
} from '../core/support.ts'
import { deferred, flush } from '../support/async.ts'

useFakeClock()

const down = new Error('down')

/** Lists of letters, and a mutation that adds one to them all. Requests are settled by hand. */
function setup(options, configuration) {
  const harness = setupQuery({ ...forever, ...configuration })
  const { query, calls } = harness
  const list = defineQuery('list', {
    fetcher: (name) => (calls.push({ name, ...deferred() }), calls.at(-1).promise),
  })
  const sends = []
  const add = defineMutation('add', {
    send: (letter, additional) => (
      sends.push({ letter, ...additional, ...deferred() }),
      sends.at(-1).promise
    ),
    optimistic: (edit, letter) =>
      edit(list.all, (text) => (text.includes(letter) ? text : text + letter)),
    ...options,
  })
  query.hydrate([list(1), list(2)], '-', forever)
  const settle = (how) => (index, outcome) => (sends[index][how](outcome), flush())
  return {
    ...harness,
    list,
    add,
    sends,
    mutation: createMutation(query, add),
    shown: (...names) =>
      (names.length ? names : [1, 2]).map((name) => query.peek(list(name))).join(' '),
    accept: settle('resolve'),
    refuse: settle('reject'),
  }
}

test('all the guesses of a call appear together, and go together if it fails', async () => {
  const { query, list, mutation, refuse } = setup()
  const seen = []
  onTestFinished(
    effect(() => void seen.push([1, 2].map((n) => query.cell(list(n)).value.value).join())),
  )
  const result = mutation.mutate('a')
  expect([query.cell(list(1)).isMutating.value, await query.query(list(1))]).toEqual([true, '-'])
  await refuse(0, down)
  await expect(result).rejects.toBe(down)
  expect([seen, query.cell(list(1)).isMutating.value]).toEqual([['-,-', '-a,-a', '-,-'], false])
})

test('a call survives the failure of another, and what arrives meanwhile', async () => {
  const { query, list, mutation, shown, accept, refuse } = setup()
  void mutation.mutate('a')
  void mutation.mutate('b')
  query.hydrate(list(1), '-X', forever)
  expect(shown()).toBe('-Xab -ab')
  await refuse(0, down)
  expect(shown()).toBe('-Xb -b')
  await accept(1)
  expect([shown(), await query.query(list(1))]).toEqual(['-Xb -b', '-Xb'])
})

test('a key that gets its value meanwhile shows the guesses, in their order, and keeps them', async () => {
  const { query, list, mutation, shown, accept, answer } = setup()
  void mutation.mutate('a')
  void query.query(list(3))
  void mutation.mutate('b')
  expect(query.cell(list(3)).hasValue.value).toBe(false)
  await answer('+')
  query.hydrate(list(4), '*')
  await query.forget(list(1))
  expect(shown(1, 3, 4)).toBe(' +ab *ab')
  await accept(0)
  await accept(1)
  expect(shown(1, 3, 4)).toBe(' +ab *ab')
})

test.each([1, 3])(
  'an answer for list %d from before the success does not undo it',
  async (name) => {
    const { query, list, mutation, shown, accept, answer } = setup()
    const read = query.query(list(name), { fresh: true })
    void mutation.mutate('a')
    await accept(0)
    await answer('-', 0)
    expect(shown(name)).not.toBe('-')
    await answer('-Xa', 1)
    expect([shown(name), await read]).toEqual(['-Xa', '-Xa'])
  },
)

test('confirm edits follow the optimistic ones in one change, which keeps the expiry', async () => {
  const { query, list, mutation, accept } = setup({
    confirm: (edit, saved, letter) => edit(list(1), (text) => text.replace(letter, saved)),
  })
  const { seen } = watch(query.cell(list(1)).value)
  const result = mutation.mutate('a')
  await accept(0, 'A')
  expect([await result, seen, query.cell(list(1)).isExpired.value]).toEqual([
    'A',
    ['-', '-a', '-A'],
    false,
  ])
})

test('a guess that comes true keeps its identity', async () => {
  const { query, mutation, accept } = setup({
    optimistic: (edit, id) => edit('rows', (rows) => [...rows, { id }]),
  })
  query.hydrate('rows', [])
  const { seen } = watch(query.cell('rows').value)
  void mutation.mutate(1)
  await accept(0)
  expect(seen).toEqual([[], [{ id: 1 }]])
})

test.each([
  ['a selector', (list) => list.matching(1), [1]],
  ['a function', (list) => (saved, letter) => saved + letter === 'Aa' && list(2), [2]],
  ['a function that gives nothing', () => () => undefined, []],
])('invalidate may be %s', async (_, option, expected) => {
  const { query, list, add, calls, accept } = setup()
  for (const name of [1, 2]) consume(query, list(name).key, list(name).options)
  void createMutation(query, defineMutation('add', { ...add, invalidate: option(list) })).mutate(
    'a',
  )
  await accept(0, 'A')
  expect(calls.map(({ name }) => name)).toEqual(expected)
})

test('a revalidation waits for the pending calls on its key', async () => {
  const { query, list, mutation, calls, refuse } = setup()
  consume(query, list(1).key, list(1).options)
  void mutation.mutate('a')
  await query.invalidate(list(1))
  expect(calls).toHaveLength(0)
  await refuse(0, down)
  expect(calls).toHaveLength(1)
})

test('calls with one scope are sent in order, whatever becomes of the earlier ones', async () => {
  const { mutation, sends, shown, accept, refuse } = setup({
    scope: (letter) => (letter === 'z' ? 'own' : 'all'),
  })
  for (const letter of 'abzc') void mutation.mutate(letter)
  const sent = () => sends.map(({ letter }) => letter).join('')
  expect([sent(), shown(1)]).toEqual(['az', '-abzc'])
  await refuse(0, down)
  expect(sent()).toBe('azb')
  await accept(2)
  expect(sent()).toBe('azbc')
})

test('the attempts of a call share an idempotency key and the context, and keep the guess up', async () => {
  const { mutation, sends, shown, refuse } = setup({ retry: 5, retryDelay: 10 }, { context: 'api' })
  void mutation.mutate('a')
  await refuse(0, down)
  await vi.advanceTimersByTimeAsync(10)
  void mutation.mutate('b')
  const [first, second, other] = sends.map(({ idempotencyKey }) => idempotencyKey)
  expect(first).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/)
  expect([second === first, other === first, sends[1].context, shown(1)]).toEqual([
    true,
    false,
    'api',
    '-ab',
  ])
  await refuse(1, { response: { status: 422 } })
  expect(shown(1)).toBe('-b')
})

test("the instance's retry setting does not repeat a write", async () => {
  const { mutation, refuse } = setup({}, { retry: 3 })
  void mutation.mutate('a')
  await refuse(0, down)
  expect([mutation.error.value, vi.getTimerCount()]).toEqual([down, 0])
})

test('after clear, nothing of a call is stored, sent or shown', async () => {
  const onError = vi.fn()
  const { query, list, add, mutation, sends, shown, accept } = setup({ scope: 'all' }, { onError })
  const [running, queued] = ['a', 'b'].map((letter) => mutation.mutate(letter))
  await query.clear()
  query.hydrate(list(1), 'next user')
  await accept(0, 'A')
  await expect(queued).rejects.toMatchObject({ name: 'AbortError' })
  expect([await running, sends.length, sends[0].signal.aborted, shown(1)]).toEqual([
    'A',
    1,
    true,
    'next user',
  ])
  const { data, variables, isMutating } = mutation
  expect([data.value, variables.value, isMutating.value]).toEqual([undefined, undefined, false])
  expect([pendingMutations(query, add).value, onError.mock.calls]).toEqual([[], []])
})

test('the fields follow the latest call, and pendingMutations all of them', async () => {
  const { query, add, mutation, accept, refuse } = setup()
  const { seen } = watch(pendingMutations(query, add))
  const fields = () =>
    ['data', 'error', 'variables', 'isMutating'].map((name) => mutation[name].value)
  void mutation.mutate('a')
  void mutation.mutate('b')
  void createMutation(query, add).mutate('c')
  void createMutation(query, defineMutation('other', { send() {} })).mutate()
  await accept(1, 'B')
  expect(fields()).toEqual(['B', undefined, 'b', true])
  await refuse(0, down)
  expect(fields()).toEqual(['B', undefined, 'b', false])
  mutation.reset()
  expect(fields()).toEqual([undefined, undefined, undefined, false])
  expect(seen.map((letters) => letters.join(''))).toEqual(['', 'a', 'ab', 'abc', 'ac', 'c'])
})

test.each([
  [throwing(down), 'down'],
  [(edit) => edit(undefined, String), 'invalid key'],
  [(edit) => edit('k', 5), 'invalid updater'],
  [async () => {}, 'not async'],
])('a call whose optimistic function is faulty is not sent (%#)', async (optimistic, message) => {
  const { mutation, sends } = setup({ optimistic })
  await expect(mutation.mutate('a')).rejects.toThrow(message)
  expect([sends, mutation.isMutating.value]).toEqual([[], false])
})

test('an updater that throws on success is reported, and its key is fetched again', async () => {
  const errors = reportedErrors()
  const { query, list, mutation, shown, accept } = setup({
    confirm: (edit) => edit(list(1), throwing(down)),
  })
  const result = mutation.mutate('a')
  await accept(0, 'A')
  const expired = [1, 2].map((name) => query.cell(list(name)).isExpired.value)
  expect([await result, errors, shown(), expired]).toEqual(['A', [down], '-a -a', [true, false]])
})

test('a queue of calls on one key runs each updater a fixed number of times', async () => {
  const update = vi.fn((count) => count + 1)
  const { query, mutation, accept } = setup({ optimistic: (edit) => edit('count', update) })
  query.hydrate('count', 0)
  for (let call = 0; call < 200; call++) void mutation.mutate()
  for (let call = 0; call < 200; call++) await accept(call)
  expect([query.peek('count'), update.mock.calls.length]).toEqual([200, 400])
})

test.each([
  ['name', undefined, { send() {} }],
  ['send', 'a', {}],
  ['optimistic', 'a', { send() {}, optimistic: 1 }],
  ['invalidate', 'a', { send() {}, invalidate: 1 }],
  ['scope', 'a', { send() {}, scope: 1 }],
  ['retry', 'a', { send() {}, retry: true }],
  ['version', 'a', { send() {}, version: 0 }],
])('a bad %s is refused', (option, name, options) => {
  expect(() => defineMutation(name, options)).toThrow(new RegExp(`invalid ${option}: pass`))
})

test.each(['accept', 'refuse'])('a list that waits for a call refetches on %s', async (end) => {
  const harness = setup()
  const { query, list, mutation, answer } = harness
  const { seen } = watch(createPages(query, list(1), { next: () => null }).pages)
  void mutation.mutate('a')
  await query.invalidate(list(1))
  await harness[end](0)
  expect(harness.calls).toHaveLength(1)
  await answer('new')
  expect(seen.at(-1)).toEqual(['new'])
})

test.each([
  ['a consumer', (query) => consume(query, 'k', { tags: ['t'] })],
  ['a read', (query) => query.query('k', { tags: () => ['t'] })],
  ['a write', (query) => query.hydrate('k', '-', { tags: ['t'] })],
])('an edit by tag reaches a key that %s tags while the call is pending', async (_, tag) => {
  const { query, mutation, accept } = setup({
    optimistic: (edit, letter) => edit({ tags: ['t'] }, (text) => text + letter),
  })
  query.hydrate('k', '-', forever)
  void mutation.mutate('a')
  void tag(query)
  expect(query.peek('k')).toBe('-a')
  await accept(0)
  expect([await query.snapshot('k'), query.cell('k').isMutating.value]).toEqual(['-a', false])
})

test('a key that only an injected cache has does not stay fresh without its edit', async () => {
  const itemsCache = new Map([['k', { item: Promise.resolve('-'), expiresAt: new Date(8e15) }]])
  const { query, mutation, accept } = setup(
    { confirm: (edit, saved) => edit('k', () => saved) },
    { itemsCache },
  )
  void mutation.mutate('a')
  await accept(0, 'saved')
  expect(+query.expiration('k')).toBeLessThanOrEqual(Date.now())
})

test('a refetch that a call sets off finds all its edits stored, and its own write stays', async () => {
  const { query, list, mutation, accept, shown } = setup()
  const fetcher = () => (query.hydrate(list(2), 'written'), deferred().promise)
  consume(query, list(1), { fetcher })
  void mutation.mutate('a')
  await query.invalidate(list(1))
  await accept(0)
  expect(shown()).toBe('-a written')
})

test.each(['optimistic', 'scope'])('onError hears of a call whose %s throws', async (option) => {
  const onError = vi.fn()
  const { mutation } = setup({ [option]: throwing(down) }, { onError })
  await expect(mutation.mutate('a')).rejects.toBe(down)
  expect(onError.mock.calls).toEqual([[down, { mutation: 'add' }]])
})

test('a key that loses its tag loses the edit, and has the refetch that was put off', async () => {
  const { query, mutation, calls } = setup({
    optimistic: (edit, letter) => edit({ tags: ['t'] }, (text) => text + letter),
  })
  query.hydrate('k', '-', { ...forever, tags: ['t'] })
  consume(query, 'k')
  void mutation.mutate('a')
  await query.invalidate('k')
  query.hydrate('k', '+', { tags: [] })
  await flush()
  expect([query.peek('k'), calls.length]).toEqual(['+', 1])
})
