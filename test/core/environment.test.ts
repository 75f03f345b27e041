import { createQuery, setEnvironment } from 'cellquery'
import { expect, onTestFinished, test, vi } from 'vitest'
import { collectGarbage, flush } from '../support/async.ts'
import { consume, forever, setup, useFakeClock, watch } from './support.ts'

useFakeClock()

function useDevice() {
  const state = { visible: true, online: true }
  const listeners = new Set()
  const restore = setEnvironment({
    isVisible: () => state.visible,
    isOnline: () => state.online,
    subscribe: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
  })
  onTestFinished(restore)
  const change = (next) => (Object.assign(state, next), listeners.forEach((tell) => tell()))
  return { change, listeners, restore }
}

test.each([
  ['visible', 'refetchOnFocus'],
  ['online', 'refetchOnConnect'],
])('becoming %s revalidates, unless %s is off', async (field, option) => {
  const { change } = useDevice()
  const { query, calls, answer } = setup({ expiration: () => 0 })
  consume(query, 'on')
  consume(query, 'off', { [option]: false })
  await Promise.all([answer(1, 0), answer(1, 1)])
  change({ [field]: false })
  expect(calls).toHaveLength(2)
  change({ [field]: true })
  expect(calls.slice(2).map(({ key }) => key)).toEqual(['on'])
})

test('a retry waits until the environment is online', async () => {
  const { change, listeners } = useDevice()
  const { query, calls, fail } = setup({ retry: 1 })
  change({ online: false })
  void query.query('k')
  await fail(new Error('down'))
  vi.runAllTimers()
  expect(calls).toHaveLength(1)
  change({ online: true })
  expect([calls.length, listeners.size]).toEqual([2, 0])
})

test('consumers that are already active move to it, and back to the page', () => {
  const page = new EventTarget()
  vi.stubGlobal('window', page)
  const { query, calls } = setup()
  query.hydrate('k', 1, forever)
  consume(query, 'k')
  query.hydrate('k', 1)
  const { listeners, restore } = useDevice()
  page.dispatchEvent(new Event('online'))
  expect([listeners.size, calls.length]).toEqual([1, 0])
  restore()
  page.dispatchEvent(new Event('online'))
  expect([listeners.size, calls.length]).toEqual([0, 1])
})

test.each([undefined, {}, { isVisible: true, isOnline: true, subscribe() {} }])(
  'the environment %j is refused',
  (environment) => expect(() => setEnvironment(environment)).toThrow(/isVisible, isOnline/),
)

test('making an instance reads neither the clock nor chance', () => {
  const spies = [vi.spyOn(Date, 'now'), vi.spyOn(Math, 'random')]
  createQuery({ maxEntries: 10 })
  expect(spies.flatMap((spy) => spy.mock.calls)).toEqual([])
})

test.each([['CustomEvent'], ['CustomEvent', 'Event']])(
  'listeners fire without %s %s',
  (...names) => {
    for (const name of names) vi.stubGlobal(name, undefined)
    const { query } = setup()
    const heard = []
    query.subscribe('k', 'hydrated', ({ type, detail }) => heard.push([type, detail]))
    query.hydrate('k', 1)
    expect(heard).toEqual([['hydrated:k', 1]])
  },
)

test.each(['WeakRef', 'FinalizationRegistry'])(
  'without %s, a held cell stays right through eviction, and a dropped one is freed',
  async (name) => {
    const Reference = WeakRef
    vi.stubGlobal(name, undefined)
    const { query } = setup({ maxEntries: 1 })
    const held = query.cell('k')
    const dropped = new Reference(query.cell('other'))
    for (const value of [1, 2]) {
      query.hydrate('k', value)
      expect(held.value.value).toBe(value)
      await flush()
      query.hydrate('other', 0)
      expect(held.value.value).toBe(undefined)
      await flush()
    }
    const { seen } = watch(held.value)
    await collectGarbage()
    query.hydrate('k', 3)
    expect([seen, dropped.deref()]).toEqual([[undefined, 3], undefined])
  },
)
