import { effect } from '@preact/signals-core'
import { expect, onTestFinished, test, vi } from 'vitest'
import { eventLog, reportedErrors, setup, throwing, watch } from './support.ts'

test('each event is a CustomEvent with its detail, after the cache has changed', async () => {
  const { query, answer, fail } = setup()
  const heard = []
  const names = 'refetching resolved mutating mutated hydrated invalidated forgotten aborted error'
  for (const name of names.split(' ')) {
    query.subscribe('k', name, (event) => {
      heard.push(event instanceof CustomEvent && [event.type, event.detail, query.peek('k')])
    })
  }
  const promise = expect.any(Promise)
  void query.query('k')
  await answer(1)
  await query.mutate('k', Promise.resolve(2))
  query.hydrate('k', 3)
  await query.invalidate('k')
  await query.forget('k')
  void query.query('k')
  await fail('down')
  void query.query('k')
  query.abort('k', 'why')
  expect(heard).toEqual([
    ['refetching:k', promise, undefined],
    ['resolved:k', 1, 1],
    ['mutating:k', promise, 1],
    ['mutated:k', 2, 2],
    ['hydrated:k', 3, 3],
    ['invalidated:k', null, 3],
    ['forgotten:k', 3, undefined],
    ['refetching:k', promise, undefined],
    ['error:k', 'down', undefined],
    ['refetching:k', promise, undefined],
    ['aborted:k', 'why', undefined],
  ])
})

test('a late refetching listener is called at once, and alone', () => {
  const { query } = setup()
  const [early, late] = [vi.fn(), vi.fn()]
  query.subscribe('k', 'refetching', early)
  const read = query.query('k')
  query.subscribe('k', 'refetching', late)
  expect([early.mock.calls.length, late.mock.calls.length]).toEqual([1, 1])
  expect(late.mock.calls[0][0].detail).toBe(read)
})

test('each subscription of one function is its own, and ends once', () => {
  const { query } = setup()
  const listener = vi.fn()
  const stop = query.subscribe('k', 'hydrated', listener)
  query.subscribe('k', 'hydrated', listener)
  stop()
  stop()
  query.hydrate(['k', 'other'], 1)
  expect(listener).toHaveBeenCalledOnce()
})

test.each([
  ['a listener', (query, fail) => query.subscribe('k', 'mutated', fail)],
  [
    'a subscribeAll listener',
    (query, fail) => query.subscribeAll((_, name) => name === 'mutated' && fail()),
  ],
  ['an effect', (query, fail) => effect(() => (query.cell('k').value.value ? fail() : undefined))],
])('%s that throws is reported and disturbs nothing', async (_, add) => {
  const errors = reportedErrors()
  const { query } = setup()
  const other = vi.fn()
  add(query, throwing('bug'))
  query.subscribe('k', 'mutated', other)
  const { seen } = watch(query.cell('k').value)
  expect(await query.mutate('k', 1)).toBe(1)
  expect([errors, seen, other.mock.calls.length]).toEqual([['bug'], [undefined, 1], 1])
})

test('without reportError, the console is told', () => {
  vi.stubGlobal('reportError', undefined)
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  const { query } = setup()
  query.subscribe('k', 'hydrated', throwing('bug'))
  query.hydrate('k', 1)
  expect(logged.mock.calls).toEqual([['bug']])
})

test.each([undefined, new EventTarget()])('events pass both ways through the target', (events) => {
  const { query } = setup({ events })
  const [subscriber, direct] = [vi.fn(), vi.fn()]
  query.subscribe('k', 'mutated', subscriber)
  const target = query.events()
  expect(target).toBe(events ?? query.events())
  target.addEventListener('mutated:k', direct)
  target.dispatchEvent(new CustomEvent('mutated:k', { detail: 'outside' }))
  query.emit('k', 'mutated', 'by hand')
  for (const { mock } of [subscriber, direct]) {
    expect(mock.calls.map(([event]) => event.detail)).toEqual(['outside', 'by hand'])
  }
  expect(query.keys()).toEqual([])
})

test('subscriptions follow a new target', () => {
  const [old, events] = [new EventTarget(), new EventTarget()]
  const { query } = setup({ events: old })
  const listener = vi.fn()
  query.subscribe('k', 'hydrated', listener)
  query.configure({ events })
  old.dispatchEvent(new CustomEvent('hydrated:k'))
  query.hydrate('k', 1)
  expect(listener.mock.calls.map(([event]) => event.detail)).toEqual([1])
})

test('subscribeAll gets key, event and detail until it ends', async () => {
  const { query } = setup()
  const listener = vi.fn()
  const stop = query.subscribeAll(listener)
  query.hydrate('a:b', 1)
  stop()
  const log = eventLog(query)
  await query.clear()
  expect(listener.mock.calls).toEqual([['a:b', 'hydrated', 1]])
  expect(log).toEqual(['forgotten:a:b', 'cleared:'])
})

test.each([
  ['a batch', (query, steps) => query.batch(steps)],
  [
    'a listener',
    (query, steps) => {
      query.subscribe('other', 'hydrated', steps)
      query.hydrate('other', 1)
    },
  ],
])('a refetching listener added in %s hears each request once', (_, within) => {
  const { query } = setup()
  const [one, two] = [vi.fn(), vi.fn()]
  query.subscribe('unrelated', 'error', Boolean)
  within(query, () => {
    void query.query('a')
    query.subscribe('a', 'refetching', one)
    void query.query('b')
    query.subscribe('b', 'refetching', two)
    void query.query('b', { fresh: true })
  })
  expect([one.mock.calls.length, two.mock.calls.length]).toEqual([1, 2])
  void query.query('a', { fresh: true })
  expect(one).toHaveBeenCalledTimes(2)
})

test('a console.error that throws surfaces later, and stops no event', () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  vi.spyOn(console, 'error').mockImplementation((error) => {
    throw error
  })
  const { query } = setup()
  const heard = []
  query.subscribe('a', 'hydrated', () => {
    throw new Error('listener')
  })
  query.subscribeAll((key) => heard.push(key))
  query.hydrate('a', 1)
  query.hydrate('b', 2)

  expect(heard).toEqual(['a', 'b'])
  expect(() => vi.runAllTimers()).toThrow('listener')
})
