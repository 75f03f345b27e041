import { defineQuery } from 'cellquery'
import { expect, test } from 'vitest'
import { asyncStorage, diskWith, forAnHour, load, useFakeClock } from './support.ts'

useFakeClock()

const post = defineQuery('post', { fetcher: () => 'fetched' })
const keys = {
  one: post({ id: 1 }).key,
  two: post({ id: 2 }).key,
  a: '/a',
  ab: '/a/b',
  c: '/c',
}

/** What becomes of each stored key when `change` is made before any record has been read. */
async function restoreAfter(change) {
  const values = Object.fromEntries(Object.entries(keys).map(([name, key]) => [key, name]))
  const disk = await diskWith(values, { ...forAnHour, tags: (name) => [name, 'all'] })
  const { query, ready } = load(asyncStorage(disk))
  change(query)
  await ready
  const names = (wanted) => Object.keys(keys).filter((name) => wanted(query.cell(keys[name])))
  return {
    gone: names((cell) => !cell.hasValue.value),
    expired: names((cell) => cell.hasValue.value && cell.isExpired.value),
  }
}

test.each([
  ['a prefix', { prefix: '/a' }, ['a', 'ab']],
  ['a prefix longer than some keys', { prefix: '/a/' }, ['ab']],
  ['tags', { tags: ['c', 'two', 'unused'] }, ['two', 'c']],
  ['a regular expression', /b$/, ['ab']],
  ['a function', (key) => key === '/c', ['c']],
  ['a definition', post.all, ['one', 'two']],
  ["some of a definition's arguments", post.matching({ id: 2 }), ['two']],
  ['no selector', undefined, Object.keys(keys)],
])('%s reaches the records that have yet to be read', async (_, selector, names) => {
  expect(await restoreAfter((query) => query.forget(selector))).toEqual({
    gone: names,
    expired: [],
  })
  expect(await restoreAfter((query) => query.invalidate(selector))).toEqual({
    gone: [],
    expired: names,
  })
})

test.each([[{ prefix: '/a' }], [{ tags: ['a', 'ab'] }], [/^\/a/]])(
  'forgetting %o outranks invalidations before and after it',
  async (selector) => {
    const result = await restoreAfter((query) => {
      query.invalidate({ tags: ['all'] })
      query.forget(selector)
      query.invalidate(selector)
      query.invalidate()
    })
    expect(result).toEqual({ gone: ['a', 'ab'], expired: ['one', 'two', 'c'] })
  },
)
