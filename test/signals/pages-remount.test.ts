import { createPages } from 'cellquery/signals'
import { expect, it } from 'vitest'
import { manualQuery, next, page, watch } from './support.ts'

it.each(['/1', '/2'])("hides an old failure of %s during a mount's retry", async (key) => {
  const { query, answer, fail } = manualQuery({ expiration: () => Infinity })
  const list = createPages(query, '/1', { next })
  const first = watch(() => list.error.value)
  if (key === '/2') {
    await answer('/1', page('one', '/2'))
    void list.loadMore()
  }
  await fail(key, 'old')
  first.stop()
  const { seen } = watch(() => list.error.value)
  await fail(key, 'new')
  expect(seen).toEqual([undefined, 'new'])
})

it('shows no page after one that it has stopped following', async () => {
  const { query, answer, fail } = manualQuery({ expiration: () => Infinity })
  const list = createPages(query, 'latest', { next, previous: (first) => first.before })
  const texts = () => list.pages.value.flatMap(({ text }) => text)
  watch(texts)
  await answer('latest', { text: ['c', 'd'], before: 'before c' })
  await Promise.all([list.loadPrevious(), answer('before c', page(['a', 'b'], 'after b'))])
  query.hydrate('latest', { text: ['b', 'd'], before: 'before b' })
  await Promise.resolve()
  await fail('before c', 'down')
  expect(texts()).toEqual(['a', 'b'])
})
