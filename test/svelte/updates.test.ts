import { expect, onTestFinished, test } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { loadInDom, setUp } from '../solid/harness.ts'
import { testRemounts } from '../solid/remount-suite.ts'
import { flush } from '../support/async.ts'

const fixture = await loadInDom(
  `${import.meta.dirname}/fixtures/app.svelte.js`,
  sveltePlugin({ dev: true }),
)

const forever = { expiration: () => Infinity }

testRemounts(fixture)

test('a write is read at once, and the keys of one change agree', async () => {
  const { query } = setUp(fixture)
  query.hydrate(['a', 'b'], 1, forever)
  const [a, b] = ['a', 'b'].map((key) => fixture.createQueryResource(() => key, { query }))
  const seen = []
  onTestFinished(fixture.watch(() => seen.push(`${a.data}${b.data}`)))
  query.hydrate(['a', 'b'], 2, forever)
  expect([a.data, b.data]).toEqual([2, 2])
  await flush()
  expect(seen).toEqual(['11', '22'])
})

test('{#await} never shows an answer that clear() follows at once', async () => {
  const { query, mount, calls } = setUp(fixture)
  const app = mount({ mode: 'await' })
  query.subscribe('a', 'resolved', () => void query.clear())
  calls[0].resolve('private')
  expect(await app.text()).toBe('pending')
  expect(app.rendered).not.toContain('private')
})
