import { createQuery } from 'cellquery'
import { expect, test } from 'vitest'
import { NOW, setup, throwing, useFakeClock } from './support.ts'

useFakeClock()

test('a call beats the instance, and undefined is not given', async () => {
  const query = createQuery({ fetcher: () => 'instance', expiration: () => 10 })
  await query.query('a', { fetcher: () => 'call', expiration: (item) => item.length })
  await query.query('b', { fetcher: undefined, expiration: undefined })
  expect([query.peek('a'), +query.expiration('a') - NOW]).toEqual(['call', 4])
  expect([query.peek('b'), +query.expiration('b') - NOW]).toEqual(['instance', 10])
})

test('false in a call beats true in the instance', async () => {
  const { query, fail } = setup({ fresh: true, removeOnError: true })
  query.hydrate('k', 'old')
  expect(await query.query('k', { fresh: false, removeOnError: false })).toBe('old')
  await fail(new Error('down'))
  expect(query.peek('k')).toBe('old')
})

test('configure changes only what is given, false and 0 included', async () => {
  const { query, calls, fail } = setup({ retry: 3 })
  query.configure({ stale: false, retry: 0, fetcher: undefined })
  query.configure()
  query.hydrate('k', 'old')
  const read = query.query('k')
  await fail(new Error('down'))
  await expect(read).rejects.toThrow('down')
  expect(calls).toHaveLength(1)
})

test.each([Infinity, Number.MAX_VALUE])('an expiration of %d is the latest Date', async (ms) => {
  const query = createQuery({ fetcher: () => 1, expiration: () => ms })
  await query.query('k')
  expect(query.expiration('k').getTime()).toBe(8.64e15)
})

test.each([
  ['expiration', 5000],
  ['fetcher', '/api'],
  ['stale', 'no'],
  ['fresh', 1],
  ['removeOnError', null],
  ['retry', true],
  ['retry', -1],
  ['retryDelay', '1s'],
  ['tags', 'users'],
  ['tags', [1]],
  ['structuralSharing', 0],
  ['signal', new AbortController()],
  ['gcTime', Number.NaN],
  ['maxEntries', '10'],
  ['itemsCache', {}],
  ['resolversCache', []],
  ['events', {}],
  ['broadcast', 'name'],
  ['optimistic', []],
  ['invalidate', 5],
])('a wrong %s (%o) is a TypeError that says what to pass', (name, value) => {
  const { query, calls } = setup()
  const options = { [name]: value }
  for (const call of [
    () => createQuery(options),
    () => query.configure(options),
    () => query.query('k', options),
    () => query.mutate('k', 1, options),
    () => query.hydrate('k', 1, options),
  ]) {
    expect(call).toThrow(TypeError)
    expect(call).toThrow(`invalid ${name}: pass `)
  }
  expect([calls, query.keys()]).toEqual([[], []])
})

test.each(
  'query snapshot peek cell expiration mutate hydrate subscribe once next stream sequence emit'.split(
    ' ',
  ),
)('%s refuses a key that is not a string', (method) => {
  const query = createQuery()
  for (const key of [1, null, undefined, ['users', 1]]) {
    expect(() => query[method](key)).toThrow(TypeError)
    expect(() => query[method](key)).toThrow(/pass a string/)
  }
})

test.each([
  ['keys', ['values']],
  ['batch', [undefined]],
  ['subscribe', ['k', 'resolved']],
  ['subscribe', ['k', () => {}]],
  ['subscribeAll', []],
  ['once', ['k', 'resolved', {}]],
  ['hydrate', ['k', Promise.resolve(1)]],
  ['query', ['k', () => 1]],
])('%s refuses %o', (method, args) => {
  expect(() => createQuery()[method](...args)).toThrow(/invalid \w+: pass /)
})

test.each([
  ['expiration', () => undefined],
  ['expiration', () => Number.NaN],
  ['expiration', throwing(new TypeError('bug'))],
  ['tags', () => 'users'],
])('a faulty %s function fails the call and stores nothing', async (name, faulty) => {
  const query = createQuery({ fetcher: () => 1 })
  const options = { [name]: faulty }
  await expect(query.query('k', options)).rejects.toThrow(TypeError)
  await expect(query.mutate('k', 1, options)).rejects.toThrow(TypeError)
  expect(() => query.hydrate('k', 1, options)).toThrow(TypeError)
  expect([query.keys(), query.keys('resolvers')]).toEqual([[], []])
})

test('a missing key comes with advice on waiting for one', () => {
  const { query } = setup()
  expect(() => query.query(undefined)).toThrow(/pass a string.*To wait for a key/)
  expect(() => query.query(1)).toThrow(/\(got 1\)$/)
})
