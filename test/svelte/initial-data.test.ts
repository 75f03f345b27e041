import { expect, test } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { loadInDom, setUp } from '../solid/harness.ts'
import { flush } from '../support/async.ts'

const fixture = await loadInDom(
  `${import.meta.dirname}/fixtures/app.svelte.js`,
  sveltePlugin({ dev: true }),
)

test('a value is stored as an answer to the first key, and to no other', async () => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount({ options: { initialData: 'first', tags: ['t'] } })
  expect([app.rendered, query.peek('a'), calls.length]).toEqual([['first'], 'first', 0])
  void query.invalidate({ tags: ['t'] })
  app.setKey('b')
  expect([await app.text(), calls.map(({ key }) => key)]).toEqual(['loading', ['a', 'b']])
})

test('a function is asked for each key', async () => {
  const { mount } = setUp(fixture)
  const app = mount({ options: { initialData: (key) => ({ a: 'A', b: 'B' })[key] } })
  app.setKey('b')
  expect(await app.text()).toBe('B')
  app.setKey('c')
  expect(await app.text()).toBe('loading')
})

test('it is revalidated once expired, and never replaces a cached value', async () => {
  const { mount, calls } = setUp(fixture)
  const options = { initialData: 'first', expiration: () => 0 }
  expect(await mount({ options }).text()).toBe('first')
  calls[0].resolve('A')
  await flush()
  expect(mount({ options }).rendered).toEqual(['A'])
})

test.each(['private', () => 'private'])(
  '%s does not outlive clear(), used or not',
  async (initialData) => {
    const { query, mount } = setUp(fixture)
    const options = { initialData }
    const [used, waiting] = [mount({ options }), mount({ options, key: null })]
    await query.clear()
    waiting.setKey('b')
    expect([await used.text(), await waiting.text()]).toEqual(['loading', 'loading'])
  },
)
