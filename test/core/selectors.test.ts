import { createQuery } from 'cellquery'
import { describe, expect, test, vi } from 'vitest'
import { eventLog, forever, setup } from './support.ts'

const ALL = ['/posts/1', '/users/1', '/users/2']
const TAGS = [['post'], ['user', 'admin'], ['user']]

describe.each([
  ['a key', '/users/1', ['/users/1']],
  ['an array', ['/users/2', '/posts/1', '/users/2'], ['/posts/1', '/users/2']],
  ['an empty array', [], []],
  ['the empty key', '', []],
  ['a RegExp', /1$/, ['/posts/1', '/users/1']],
  ['a global RegExp', /users/g, ['/users/1', '/users/2']],
  ['a sticky RegExp', /\/users/y, ['/users/1', '/users/2']],
  ['a prefix', { prefix: '/users' }, ['/users/1', '/users/2']],
  ['an empty prefix', { prefix: '' }, ALL],
  ['any one tag', { tags: ['admin', 'post', 'unknown'] }, ['/posts/1', '/users/1']],
  ['no tags', { tags: [] }, []],
  ['a function', (key) => key.endsWith('2'), ['/users/2']],
  ['undefined', undefined, ALL],
])('%s', (_, selector, matches) => {
  test.each([
    ['forget', (query, key) => query.peek(key) === undefined],
    ['invalidate', (query, key) => query.cell(key).isExpired.value],
  ])('selects for %s', async (method, isHit) => {
    const query = createQuery()
    ALL.forEach((key, index) => query.hydrate(key, 1, { ...forever, tags: TAGS[index] }))
    await query[method](selector)
    expect(ALL.filter((key) => isHit(query, key))).toEqual(matches)
  })

  test('selects first loads for abort', () => {
    const { query, calls } = setup()
    ALL.forEach((key, index) => void query.query(key, { tags: TAGS[index] }))
    query.abort(selector)
    expect(calls.filter(({ signal }) => signal.aborted).map(({ key }) => key)).toEqual(matches)
  })
})

test.each([null, 1, {}, [1], { tags: 'a' }, { prefix: 1 }, { prefix: 'a', tags: ['a'] }])(
  '%j is refused rather than taken for all',
  (selector) => {
    const query = createQuery()
    query.hydrate('a', 1)
    for (const method of ['forget', 'invalidate', 'abort']) {
      expect(() => query[method](selector)).toThrow(/invalid selector: pass a key/)
    }
    expect(query.keys()).toEqual(['a'])
  },
)

test('tags come from the item, outlast writes that give none, and are replaced by others', async () => {
  const query = createQuery({ fetcher: () => ({ id: 7 }) })
  const log = eventLog(query)
  const tagged = async (tag) => {
    log.length = 0
    await query.invalidate({ tags: [tag] })
    return log.length > 0
  }
  await query.query('k', { tags: ({ id }) => [`id:${id}`] })
  await query.mutate('k', 1)
  query.hydrate('k', 2)
  await query.query('k', { fresh: true })
  expect(await tagged('id:7')).toBe(true)
  await query.mutate('k', 3, { tags: ['other'] })
  expect([await tagged('id:7'), await tagged('other')]).toEqual([false, true])
  await query.forget('k')
  query.hydrate('k', 4)
  expect(await tagged('other')).toBe(false)
})

test('changing the array afterwards does not change the tags', async () => {
  const query = createQuery()
  const tags = ['a']
  query.hydrate('k', 1, { tags })
  tags[0] = 'b'
  await query.forget({ tags: ['b'] })
  expect(query.keys()).toEqual(['k'])
})

test('keys and tags do not walk the cache', async () => {
  const itemsCache = new Map()
  const entry = { item: Promise.resolve(1), expiresAt: new Date(0) }
  for (let index = 0; index < 5000; index++) itemsCache.set(`${index}`, entry)
  const query = createQuery({ itemsCache })
  const walks = vi.spyOn(itemsCache, 'keys')
  for (let index = 0; index < 500; index++) {
    await query.forget(`${index}`)
    await query.invalidate({ tags: [`${index}`] })
  }
  expect(itemsCache.size).toBe(4500)
  expect(walks.mock.calls.length).toBeLessThanOrEqual(1)
})
